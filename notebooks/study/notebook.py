"""What a notebook saves and shows. Under nbval each result is checked instead of saved."""

import io
import json
import os
import textwrap
from typing import Any

import pandas as pd
from IPython.display import Markdown, display
from matplotlib.figure import Figure

from ffm.experiment import repeat
from study import agreement, files, tables
from study.claims import CLAIMS
from study.drawing import style
from study.files import RESULTS, ROOT
from study.workers import workers

ALWAYS_KEPT = ["variant", "problem", "control", "run", "solved", "nfev"]


class Notebook:
    def __init__(self, name: str, seed: int | None = None) -> None:
        self.name, self.seed, self.checking = name, seed, "FFM_CHECK" in os.environ
        self._record: dict[str, Any] = {"seed": seed, "files": [], "numbers": {}, "verdicts": []}
        style.use()

    def repeat(
        self,
        problems: Any,
        variants: Any,
        runs: int,
        controls: Any = (),
        keep: Any = (),
        **more: Any,
    ) -> pd.DataFrame:
        """`ffm.experiment.repeat` on the command's workers, with only the columns that we use."""
        options: Any = {"seed": self.seed, "store": os.environ.get("FFM_STORE")} | more
        by_hand = not (self.checking or "FFM_OUTPUT" in os.environ)
        with workers() as jobs:
            rows = repeat(
                problems, variants, runs, controls=controls, jobs=jobs, progress=by_hand, **options
            )
        return rows[[*ALWAYS_KEPT, *keep]]

    def runs(self, name: str, *parts: pd.DataFrame) -> pd.DataFrame:
        """Save one row a run, and return the rows as saved.

        Under nbval the committed rows are returned, so that all later output is the same on any
        processor. The fresh rows must agree with them within chance.
        """
        path, text = f"{RESULTS}/{name}.csv", files.to_csv(pd.concat(parts))
        fresh = files.read_csv(io.StringIO(text))
        self._keep(path, text)
        if not self.checking:
            return fresh
        saved = files.read_csv(ROOT / path)
        differing = agreement.runs_differ(fresh, saved)
        assert not differing, f"the fresh runs disagree with {path} on {', '.join(differing)}"
        return saved

    def save(self, name: str, table: pd.DataFrame, latex: pd.DataFrame | None = None) -> None:
        """As CSV. `latex` is the same table, laid out for a paper."""
        path, text = f"{RESULTS}/{name}.csv", files.to_csv(tables.plain(table))
        self._keep(path, text)
        if self.checking:
            fresh, saved = files.read_csv(io.StringIO(text)), files.read_csv(ROOT / path)
            assert not agreement.tables_differ(fresh, saved), f"this table is not that in {path}"
        if latex is not None:
            self._keep(path := f"{RESULTS}/{name}.tex", text := tables.latex(latex))
            assert not self.checking or (ROOT / path).read_text("utf-8") == text, path

    def show(self, table: pd.DataFrame, quote_as: str = "") -> None:
        """With `quote_as`, the README, the article and the manual may hold a copy of it."""
        self.say(text := tables.markdown(table))
        if quote_as:
            self.quote(**{quote_as: f"\n{text}\n"})

    def say(self, text: str) -> None:
        display(Markdown(textwrap.dedent(text).strip()))

    def figure(self, name: str, figure: Figure, description: str) -> None:
        path, png = f"figures/{name}.png", agreement.as_png(figure)
        self._keep(path, png)
        if self.checking:
            saved = (ROOT / path).read_bytes()
            assert not agreement.pictures_differ(png, saved), f"this figure is not that in {path}"
        _display(png, description)

    def figure_again(self, name: str, description: str) -> None:
        """One that another notebook has saved."""
        _display(files.latest(f"figures/{name}.png").read_bytes(), description)

    def quote(self, **numbers: Any) -> None:
        """`make reproduce` writes each into any <span data-number="name"> of the prose."""
        texts = {name: tables.cell(number) for name, number in numbers.items()}
        self._record["numbers"] |= texts
        if self.checking:
            assert texts.items() <= files.records(ROOT)[self.name]["numbers"].items(), texts
        self._write_record()

    def verdict(self, number: int, verdict: str, criterion: str, found: str, data: str) -> None:
        """`data` is the file of evidence, from the root of the project."""
        entry = {"number": number, "criterion": criterion, "found": found, "verdict": verdict}
        entry["data"] = data
        others = [each for each in self._record["verdicts"] if each["number"] != number]
        self._record["verdicts"] = [*others, entry]
        assert not self.checking or entry in files.records(ROOT)[self.name]["verdicts"], entry
        self._write_record()
        claim, criterion, found = map(tables.escaped, (CLAIMS[number][1], criterion, found))
        self.say(
            f"> **Claim {number}: {verdict}.** *{claim}*\n>\n"
            f"> Criterion: {criterion}\n>\n> Found: {found}"
        )

    def _keep(self, path: str, content: str | bytes) -> None:
        self._record["files"] = sorted({*self._record["files"], path})
        if not self.checking:
            files.write(files.output_folder() / path, content)
        self._write_record()

    def _write_record(self) -> None:
        if not self.checking:
            text = json.dumps(self._record, ensure_ascii=False, indent=1) + "\n"
            files.write(files.output_folder() / RESULTS / f"{self.name}.json", text)


def _display(png: bytes, description: str) -> None:
    content = {"image/png": png, "text/plain": description}
    display(content, raw=True, metadata={"image/png": {"alt": description}})
