"""What a notebook uses to show its results and to save them, or under nbval to check them."""

import base64
import io
import json
import textwrap
from collections.abc import Iterable
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from IPython.display import Image, Markdown, display
from matplotlib.figure import Figure
from scipy.optimize import OptimizeResult

from ffm.problems import Problem
from ffm.study import tables
from ffm.study.claims import ledger
from ffm.study.errors import NotYetRun
from ffm.study.inference import agreement
from ffm.study.multistart import controlled
from ffm.study.output import drawn, files, provenance, quoting, single_runs, style
from ffm.study.output.files import RESULTS, ROOT
from ffm.study.output.locks import turn
from ffm.study.running.seeds import seed_for
from ffm.study.runs import Experiment, first_of, repeat
from ffm.study.sections import one_run


@cache
def _read(path: Path, _written: int) -> pd.DataFrame:
    """The judges ask for the same file many times."""
    return files.read_result(path)


class Notebook:
    def __init__(self, name: str, seed: int | None = None) -> None:
        files.require_a_clone()
        self.name, self.seed = name, seed
        self._sources: set[str] = set()
        style.use()

    def paper(self, name: str) -> pd.DataFrame:
        self._sources.add(f"data/paper/{name}.csv")
        return files.read_paper(name)

    def fmincon(self, name: str) -> pd.DataFrame:
        self._sources.add(f"data/fmincon/{name}.csv")
        return files.read_paper(name, "fmincon")

    def result(self, name: str) -> pd.DataFrame:
        if not self.has(name):
            raise FileNotFoundError(
                f"{name}.csv is not made yet: run make reproduce, with no NOTEBOOK"
            )
        self._sources.add(path := f"{RESULTS}/{name}.csv")
        newest = files.newest(path)
        return _read(newest, newest.stat().st_mtime_ns).copy()

    def has(self, name: str) -> bool:
        return files.newest(f"{RESULTS}/{name}.csv").exists()

    def needs(self, name: str, command: str) -> None:
        if not self.has(name):
            raise NotYetRun(f"`{command}` makes the results that the rest of this notebook shows.")

    def evidence(self, name: str) -> pd.DataFrame:
        """A result by name, or a printed table as "paper/name"."""
        return self.paper(name[6:]) if name.startswith("paper/") else self.result(name)

    def repeat(
        self,
        name: str,
        plan: Iterable[Experiment],
        controls: list[str] | None = None,
        tuning: bool = False,
    ) -> pd.DataFrame:
        """Do the plan's runs, and those of any controls. Save them, as `runs` does.

        Runs for `tuning` get other seeds, so that a choice is never reported on its own runs.
        """
        if self.seed is None:
            raise TypeError("runs need a seed: give one to Notebook")
        seed = seed_for(self.seed, "tuning") if tuning else self.seed
        if controls is None:
            return self.runs(name, repeat(plan, seed))
        return self.runs(name, controlled(plan, seed, controls=controls))

    def one_run(
        self, name: str, result: OptimizeResult, f: Problem | None = None
    ) -> OptimizeResult:
        """Save a run, and show its cycles and, given f, its picture. Returns it as saved.

        Under nbval it must agree with the committed run, and that one is shown.
        """
        result.nfev -= result.trace.calls.pop("check", 0)  # which is no part of the algorithm
        result.trace.improvements = [p for p in result.trace.improvements if p[0] <= result.nfev]
        path, text = f"{RESULTS}/{name}_run.json", single_runs.as_text(result)
        if not files.checking():
            self._save(path, text, "One run, step by step")
        elif not single_runs.agree(text, text := files.read_text(ROOT / path)):
            raise AssertionError(f"this run is not the one in {path}")
        result = single_runs.from_text(text)
        display(result.trace.table())
        if f is not None:
            self.figure(f"{name}_run", one_run.figure(result, f), f"One run on Problem {f.name}")
        return result

    def runs(self, name: str, rows: pd.DataFrame) -> pd.DataFrame:
        """Save one row a run, and return the rows as saved.

        Under nbval the fresh rows must agree with the committed ones, and those are returned.
        Every later output is then the same on any processor and is compared exactly.
        """
        path, text = f"{RESULTS}/{name}_runs.csv", files.to_csv(rows)
        if files.checking():
            fresh = files.read_result(io.StringIO(text))
            committed = files.read_result(ROOT / path)
            if moved := agreement.disagreements(fresh, committed, same_seed=True):
                raise AssertionError(f"fresh runs disagree with {path} on {'; '.join(moved)}")
        else:
            self._save(path, text, "One row a run")
        return self.result(f"{name}_runs")

    def first_run(self, result: OptimizeResult, name: str, **labels: str) -> None:
        """Show the first saved run with those labels. Under nbval `result` must be that run."""
        saved = self.result(f"{name}_runs").merge(pd.DataFrame([labels])).iloc[0]
        # The saved rows are of compiled runs, which may round otherwise.
        if files.checking() and result.trace.tolist() != first_of(**labels).trace.tolist():
            raise AssertionError(f"that call does not give the run in {name}_runs.csv")
        self.say(
            f"In {saved.nfev:,} calls it ends at a minimiser where $f = {saved.last_fun:.4g}$."
        )

    def table(
        self, name: str, table: pd.DataFrame, show: bool = True, about: str = ""
    ) -> pd.DataFrame:
        """Save the table, show it, and return it as saved."""
        path, text = f"{RESULTS}/{name}", files.to_csv(table)
        read = files.read_as_text if name in tables.WHOLE else files.read_result
        table = read(io.StringIO(text))
        if files.checking():
            committed = read(ROOT / f"{path}.csv")
            pd.testing.assert_frame_equal(table, committed, rtol=1e-9, atol=0, obj=f"{path}.csv")
        else:
            self._save(f"{path}.csv", text, about)
        if name in (*tables.TYPESET, *tables.WHOLE):
            self.text(f"{name}.md", tables.markdown(table))
            self.text(f"{name}.tex", tables.latex(table, whole=name in tables.WHOLE))
        if show:
            self.show(table)
        return table

    def save(self, name: str, table: pd.DataFrame, about: str) -> pd.DataFrame:
        """A table whose full rows are for the files, and not for reading here."""
        return self.table(name, table, show=False, about=about)

    def counts(self, name: str, table: pd.DataFrame, about: str) -> pd.DataFrame:
        """Calls of single runs. Rounding moves a few, so under nbval only most must agree."""
        if files.checking():
            saved = self.result(name)
            pd.testing.assert_frame_equal(
                *(t.select_dtypes(exclude="number") for t in (table, saved))
            )
            fresh, table = table.select_dtypes("number"), saved
            blank = fresh.isna() & table[fresh.columns].isna()
            agreeing = ((abs(fresh / table[fresh.columns] - 1) <= 0.05) | blank).mean()
            if agreeing.min() < 2 / 3:
                raise AssertionError(f"fresh counts of {agreeing.idxmin()} disagree with {name}")
        return self.save(name, table, about)

    def text(self, name: str, text: str, about: str = "") -> None:
        path = f"{RESULTS}/{name}"
        if not files.checking():
            self._save(path, text, about)
        elif text != files.read_text(ROOT / path):
            raise AssertionError(f"{path} is not what {self.name} makes")

    def figure(self, name: str, figure: Figure, description: str, long_runs: bool = False) -> None:
        """Save it and show it. Under nbval it must draw what the committed picture does.

        With `long_runs` it is of runs that are not saved, and that may differ on another processor.
        """
        path = f"figures/{name}.png"
        if not files.checking():
            self._save(path, drawn.as_png(figure, long_runs), description)
        elif why := drawn.difference(figure, (ROOT / path).read_bytes()):
            raise AssertionError(f"{path} is not the figure that {self.name} draws: {why}")
        self._display(path, description, figure.get_figwidth())

    def figure_again(self, name: str, description: str) -> None:
        """One that another notebook has made."""
        self._display(f"figures/{name}.png", description, style.WIDTH)

    def show(
        self, table: pd.DataFrame, headings: dict[str, str] | None = None, **bold: Any
    ) -> None:
        """Only the columns in `headings`, if given. `column=mask` sets those cells in bold."""
        display(Markdown(tables.markdown(table, headings, bold)))

    def say(self, text: str) -> None:
        """Prose that quotes results, written from them so that it cannot drift."""
        display(Markdown(textwrap.dedent(text).strip()))

    def verdicts(self) -> None:
        """Those that this notebook's results decide."""
        self.say(ledger.of_notebook(self.evidence, self.name))

    def quote(self, numbers: dict[str, str]) -> None:
        """Save the numbers in this notebook's prose, which `make reproduce` then fills in."""
        table = pd.DataFrame({"name": list(numbers), "text": list(numbers.values())})
        name = quoting.file_of(self.name).removeprefix(f"{RESULTS}/")
        self.text(name, files.to_csv(table), "The numbers quoted in the prose")
        if files.checking():
            for cell in self._committed_cells():
                if quoting.fill(prose := "".join(cell["source"]), numbers) != prose:
                    raise AssertionError(f"the prose misquotes a result: {prose[:60]}")

    def _committed_cells(self) -> Any:
        text = (ROOT / "notebooks" / f"{self.name}.ipynb").read_text(encoding="utf-8")
        return json.loads(text)["cells"]  # nbformat takes seconds to import

    def _display(self, path: str, description: str, inches: float) -> None:
        png = files.newest(path).read_bytes()
        if files.checking():  # nbval itself passes over pictures
            outputs = (each for cell in self._committed_cells() for each in cell.get("outputs", ()))
            shown = [
                base64.b64decode("".join(output["data"]["image/png"]))
                for output in outputs
                if output.get("metadata", {}).get("image/png", {}).get("alt") == description
            ]
            if png not in shown:
                raise AssertionError(f"the picture in {self.name} is not {path}")
        display(Image(png, alt=description, width=round(inches * 96)))

    def _save(self, path: str, content: str | bytes, about: str) -> None:
        maker, folder = f"notebooks/{self.name}.ipynb", files.output_folder()
        # A command runs two notebooks at once, and both add to one provenance.csv.
        with turn("saving") if files.in_a_command() else nullcontext():
            provenance.save(folder, path, content, maker, self._sources, self.seed, about)
