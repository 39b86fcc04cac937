"""What a notebook uses to show its results and to save them, or under nbval to check them."""

import io
import textwrap

import pandas as pd
from IPython.display import Image, Markdown, display
from matplotlib.figure import Figure

from ffm.study import files, provenance, stats, style, tables
from ffm.study.files import RESULTS, ROOT


class Notebook:
    def __init__(self, name: str, seed: int | None = None) -> None:
        self.name, self.seed = name, seed
        self._sources: set[str] = set()
        style.use()

    def paper(self, name: str) -> pd.DataFrame:
        self._sources.add(f"data/paper/{name}.csv")
        return files.read_paper(name)

    def result(self, name: str) -> pd.DataFrame:
        self._sources.add(path := f"{RESULTS}/{name}.csv")
        return files.read_result(files.newest(path))

    def evidence(self, name: str) -> pd.DataFrame:
        """A result by name, or a printed table as "paper/name"."""
        return self.paper(name[6:]) if name.startswith("paper/") else self.result(name)

    def runs(self, name: str, rows: pd.DataFrame) -> pd.DataFrame:
        """Save one row a run, and return the rows as saved.

        Under nbval the fresh rows must agree statistically with the committed ones, and those are
        returned. Every later output is then the same on any processor and is compared exactly.
        """
        path, text = f"{RESULTS}/{name}_runs.csv", files.to_csv(rows)
        if files.checking():
            fresh = files.read_result(io.StringIO(text))
            if moved := stats.disagreements(fresh, files.read_result(ROOT / path)):
                raise AssertionError(f"fresh runs disagree with {path} on {'; '.join(moved)}")
        else:
            self._save(path, text)
        return self.result(f"{name}_runs")

    def table(self, name: str, table: pd.DataFrame, show: bool = True) -> pd.DataFrame:
        """Save the table as CSV, Markdown and LaTeX, show it, and return it as saved."""
        path, text = f"{RESULTS}/{name}", files.to_csv(table)
        table = files.read_result(io.StringIO(text))
        if files.checking():
            committed = files.read_result(ROOT / f"{path}.csv")
            pd.testing.assert_frame_equal(table, committed, rtol=1e-9, atol=0, obj=f"{path}.csv")
        else:
            self._save(f"{path}.csv", text)
        self.text(f"{name}.md", tables.markdown(table))
        self.text(f"{name}.tex", tables.latex(table))
        if show:
            self.show(table)
        return table

    def text(self, name: str, text: str) -> None:
        path = f"{RESULTS}/{name}"
        if not files.checking():
            self._save(path, text)
        elif text != (ROOT / path).read_text(encoding="utf-8"):
            raise AssertionError(f"{path} is not what {self.name} makes")

    def figure(self, name: str, figure: Figure, description: str) -> None:
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=150, metadata={"Software": None})
        if not files.checking():
            self._save(f"figures/{name}.png", png.getvalue())
        display(Image(png.getvalue(), alt=description, width=round(figure.get_figwidth() * 96)))

    def show(self, table: pd.DataFrame) -> None:
        display(Markdown(tables.markdown(table)))

    def say(self, text: str) -> None:
        """Prose that quotes results, written from them so that it cannot drift."""
        display(Markdown(textwrap.dedent(text).strip()))

    def _save(self, path: str, content: str | bytes) -> None:
        maker = f"notebooks/{self.name}.ipynb"
        provenance.save(files.output_folder(), path, content, maker, self._sources, self.seed)
