"""Summaries of runs, with 95% intervals."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ffm.notation import Array
from ffm.study.inference import intervals
from ffm.study.inference.agreement import FALSE_ALARM as FALSE_ALARM
from ffm.study.inference.agreement import disagreements as disagreements
from ffm.study.inference.agreement import labels as labels

# From a way to get any column, with one row for each choice of runs, to a number for each choice
Measure = Callable[[Callable[[str], Array]], Array]


def solved_level(minimum: float) -> float:
    """A run is solved when it reaches this value."""
    return minimum + 1e-6 * max(1.0, abs(minimum))


def summary(runs: pd.DataFrame) -> dict[str, float]:
    """Success, calls and calls per success, with all the runs pooled."""
    runs = runs.assign(problem="")
    rate, calls = success(runs), mean_calls(runs)
    middle, low, high = rate.values()
    with np.errstate(divide="ignore"):
        per_success = np.divide(list(calls.values()), [middle, high, low])
    return rate | calls | _columns("calls_per_success", *per_success) | {"runs": len(runs)}


def summarise(runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    return tabulate(runs, by, summary)


def tabulate(runs: pd.DataFrame, by: list[str], row: Callable[[pd.DataFrame], Any]) -> pd.DataFrame:
    """A row for each group of runs, in their own order, after the columns that name it."""
    groups = runs.groupby(by, sort=False)
    return pd.DataFrame([dict(zip(by, key, strict=True)) | row(group) for key, group in groups])


def paired(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    """Runs of the same seed, side by side. Our columns end in _x, and theirs in _y."""
    return ours.merge(theirs, on=["problem", "run"])


def success(runs: pd.DataFrame, name: str = "success_rate") -> dict[str, float]:
    """Each problem has the same weight. `solved` may also be a share of a run's targets."""
    solved = runs.solved.to_numpy(dtype=float)
    return _columns(name, *intervals.of_share([solved[rows] for rows in _by_problem(runs)]))


def mean_calls(runs: pd.DataFrame) -> dict[str, float]:
    return over_problems("calls", runs, lambda runs: runs("nfev").mean(1))


def difference(ours: pd.DataFrame, theirs: pd.DataFrame, name: str) -> dict[str, float]:
    """How much oftener `ours` succeed. Runs are paired, and each problem has the same weight."""
    pairs = paired(ours, theirs)
    gains = pairs.solved_x.astype(float) - pairs.solved_y
    _, low, high = success(pairs.assign(solved=(1 + gains) / 2)).values()
    return _columns(name, gains.groupby(pairs.problem).mean().mean(), 2 * low - 1, 2 * high - 1)


def over_problems(
    name: str, rows: pd.DataFrame, measure: Measure, geometric: bool = False
) -> dict[str, float]:
    """The mean over problems of a measure of each one's runs, such as a cost.

    There is no interval if the measure hangs on a single run.
    """
    column = cache(lambda name: rows[name].to_numpy(dtype=float))

    def of(picks: np.ndarray) -> Array:
        return measure(lambda name: column(name)[picks])

    terms = []
    with np.errstate(divide="ignore", invalid="ignore"):
        for runs in _by_problem(rows):
            others = runs[(np.arange(size := len(runs))[:, None] + np.arange(1, size)) % size]
            terms.append(np.append(of(runs[None]), of(others) if size > 1 else np.nan))
        return _columns(name, *intervals.of_mean(terms, geometric))


def ratio(column: str, per: str | None = None) -> Measure:
    """Of `paired` runs: the first's mean over the second's.

    With `per`, each mean is for one of those. Runs with no value are left out.
    """

    def mean(runs: Callable[[str], Array], side: str) -> Array:
        values = runs(column + side)
        count = runs(per + side) if per else ~np.isnan(values)
        return np.asarray(np.nansum(values, axis=1) / count.sum(1))

    return lambda runs: mean(runs, "_x") / mean(runs, "_y")


def clear(table: pd.DataFrame, column: str, neutral: float = 0) -> pd.Series:
    """Where the column's interval excludes the neutral value."""
    return (table[f"{column}_low"] > neutral) | (table[f"{column}_high"] < neutral)


def _by_problem(rows: pd.DataFrame) -> list[np.ndarray]:
    """The positions of each problem's rows."""
    return list(rows.groupby("problem", sort=False).indices.values())


def _columns(name: str, value: float, low: float, high: float) -> dict[str, float]:
    return {name: value, f"{name}_low": low, f"{name}_high": high}
