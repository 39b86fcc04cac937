"""A table as Markdown, as LaTeX, and as plain columns for a CSV file."""

import re
from typing import Any

import numpy as np
import pandas as pd

from study.measures import Gain, Measure

SYMBOLS = {"ρ": r"$\rho$", "−": "$-$", "<": "$<$", ">": "$>$", "|": "$|$"}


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
    """One tabular, for `booktabs`. Columns of long text wrap, and so do the headings."""
    text = flat(table).map(cell)
    longest = [max(text[name].map(len).max(), *map(len, name.split())) for name in text]
    widths = np.minimum(longest, 17) + 2
    columns = "".join(f"p{{{share:.3f}\\linewidth}}" for share in 0.88 * widths / widths.sum())
    body = text.to_latex(index=False, escape=True, column_format=columns)
    body = body.replace("\n[", "\n{}[").translate(str.maketrans(SYMBOLS))
    return f"{{\\scriptsize\\setlength{{\\tabcolsep}}{{2pt}}\n{body}}}\n"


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
