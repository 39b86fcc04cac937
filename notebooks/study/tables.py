"""A table as Markdown, as LaTeX, and as plain columns for a CSV file."""

import re
from itertools import chain, zip_longest
from textwrap import TextWrapper
from typing import Any

import numpy as np
import pandas as pd

from study.measures import Gain, Measure

IN_LATEX = str.maketrans(
    {"ρ": r"$\rho$", "−": "$-$", "\\": r"$\backslash$", "~": r"\~{}", "^": r"\^{}"}
    | {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {sign: f"${sign}$" for sign in "<>|"}
    | {sign: f"{{{sign}}}" for sign in "[*"}  # or a line break before them would take them
)
PAGE_WIDTH = 80  # in characters of a LaTeX table's small type
CELL_WIDTHS = range(17, 6, -1)  # the first with which the table fits is taken


class Markdown(str):
    """A cell that is not to be escaped."""


def escaped(text: Any) -> str:
    return re.sub(r"([\\`*_|<\[\]$~&])", r"\\\1", " ".join(str(text).split()))


def cell(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return f"{value:,}"
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value:z.6g}"
    return "" if value is None else str(value)


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """An index that names the lines becomes the first columns."""
    return table.reset_index(drop=not any(table.index.names))


def markdown(table: pd.DataFrame) -> str:
    """A gain is in bold if its interval excludes zero."""

    def text(value: Any) -> str:
        if isinstance(value, Gain) and value.low * value.high > 0:
            return f"**{value}**"
        return value if isinstance(value, Markdown) else escaped(cell(value))

    table = flat(table)
    lines = [map(text, table.columns), ["---"] * table.shape[1]]
    lines += [map(text, row) for row in table.itertuples(index=False)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def latex(table: pd.DataFrame) -> str:
    """One tabular, for `booktabs`. We wrap its cells: TeX would part a number from its sign."""
    text = flat(table).map(cell)
    for width in CELL_WIDTHS:
        wrapper = TextWrapper(width, break_long_words=False, break_on_hyphens=False)
        columns = [list(map(wrapper.wrap, [name, *text[name]])) for name in text]
        if sum(max(map(len, chain(*column))) for column in columns) <= PAGE_WIDTH:
            break
    heading, *rows = map(_latex_row, zip(*columns, strict=True))
    return (
        "{\\scriptsize\\setlength{\\tabcolsep}{2pt}\n"
        f"\\begin{{tabular}}{{@{{}}{'l' * len(columns)}@{{}}}}\n"
        f"\\toprule\n{heading}\\midrule\n{''.join(rows)}\\bottomrule\n"
        "\\end{tabular}}\n"
    )


def _latex_row(cells: tuple[list[str], ...]) -> str:
    lines = zip_longest(*cells, fillvalue="")
    return "".join(
        " & ".join(part.translate(IN_LATEX) for part in line) + " \\\\\n" for line in lines
    )


def plain(table: pd.DataFrame) -> pd.DataFrame:
    """Each measure becomes three columns: its value, and the two ends of its interval."""
    columns = {}
    for name, column in flat(table).items():
        if not any(isinstance(value, Measure) for value in column):
            columns[name] = column
            continue
        for suffix, part in (("", "value"), (", low", "low"), (", high", "high")):
            columns[f"{name}{suffix}"] = [getattr(value, part, np.nan) for value in column]
    return pd.DataFrame(columns)
