"""The intervals of `ffm.experiment`, as things that print themselves in prose and in tables."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ffm.experiment import difference, rate, ratio


@dataclass(frozen=True)
class Measure:
    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.value:.2f} ({self.low:.2f} to {self.high:.2f})"


class Rate(Measure):
    def __str__(self) -> str:
        return f"{self.value:.0%}"


class Gain(Measure):
    """A difference of two rates, which prints in percentage points."""

    def __str__(self) -> str:
        value, low, high = (f"{100 * each:+z.1f}" for each in (self.value, self.low, self.high))
        return f"{value} ({low} to {high})".replace("-", "−")


def pick(rows: pd.DataFrame, variant: str | None = None, control: str = "none") -> pd.DataFrame:
    """The runs of one control, or by default of the method itself."""
    return rows[(rows.control == control) & (variant is None or rows.variant == variant)]


def success(rows: pd.DataFrame, control: str = "none") -> Rate:
    return Rate(*rate(pick(rows, control=control)))


def lead(rows: pd.DataFrame, control: str) -> Gain:
    """Of the method over one of its controls."""
    return gain(pick(rows), pick(rows, control=control))


def gain(ours: pd.DataFrame, theirs: pd.DataFrame) -> Gain:
    return Gain(*difference(ours, theirs))


def cost(ours: pd.DataFrame, theirs: pd.DataFrame, column: str = "nfev") -> Measure:
    return Measure(*ratio(ours, theirs, column))


def tabulate(
    rows: pd.DataFrame, by: list[str], line: Callable[[pd.DataFrame], dict[str, Any]]
) -> pd.DataFrame:
    """A line for each group of runs, indexed by the columns that name the group."""
    groups = rows.groupby(by, sort=False)
    lines = [dict(zip(by, key, strict=True)) | line(group) for key, group in groups]
    return pd.DataFrame(lines).set_index(by)
