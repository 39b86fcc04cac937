"""Summaries of runs, with 95% intervals, and the test that two sets of runs agree."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from ffm.core.checks import Array

RESAMPLES = 2000
FALSE_ALARM = 1e-3  # the most often that two sound sets of runs may be said to disagree
# From a way to get any column, with one row for each resample, to a number for each resample
Measure = Callable[[Callable[[str], Array]], Array]


def solved_level(minimum: float) -> float:
    """A run is solved when it reaches this value."""
    return minimum + 1e-6 * max(1.0, abs(minimum))


def resample(size: int) -> np.ndarray:
    return np.random.default_rng(size).integers(size, size=(RESAMPLES, size))


def with_interval(name: str, value: float, replicates: Array) -> dict[str, float]:
    defined = replicates[~np.isnan(replicates)]
    low, high = np.quantile(defined if len(defined) else value, [0.025, 0.975], method="nearest")
    return {name: value, f"{name}_low": low, f"{name}_high": high}


def wilson(successes: int, trials: int) -> tuple[float, float]:
    low, high = stats.binomtest(successes, trials).proportion_ci(method="wilson")
    return low, high


def summary(runs: pd.DataFrame) -> dict[str, float]:
    """Success by Wilson's interval; calls, and calls per success, by the bootstrap."""
    solved, calls = runs.solved.to_numpy(), runs.nfev.to_numpy()
    low, high = wilson(int(solved.sum()), len(runs))
    picks = resample(len(runs))
    with np.errstate(divide="ignore"):
        per_success = calls.sum() / solved.sum(), calls[picks].sum(1) / solved[picks].sum(1)
    return {
        "success_rate": solved.mean(),
        "success_rate_low": low,
        "success_rate_high": high,
        **with_interval("calls", calls.mean(), calls[picks].mean(1)),
        **with_interval("calls_per_success", *per_success),
        "runs": len(runs),
    }


def summarise(runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    groups = runs.groupby(by, sort=False)
    return pd.DataFrame([dict(zip(by, key, strict=True)) | summary(group) for key, group in groups])


def difference(ours: pd.DataFrame, theirs: pd.DataFrame, name: str) -> dict[str, float]:
    """How much oftener `ours` succeed. Runs are paired, and each problem has the same weight."""
    pairs = ours.merge(theirs, on=["problem", "run"])
    gains = pairs.solved_x.astype(float) - pairs.solved_y
    return over_problems(name, pairs.assign(gain=gains), lambda runs: runs("gain").mean(1))


def over_problems(
    name: str, rows: pd.DataFrame, measure: Measure, geometric: bool = False
) -> dict[str, float]:
    """The mean over problems of a measure of each one's runs, with the runs resampled."""
    replicates = []
    for i, (_, group) in enumerate(rows.groupby("problem", sort=False)):
        size = len(group)
        picks = np.random.default_rng(i).integers(size, size=(1 + RESAMPLES, size))
        picks[0] = np.arange(size)
        with np.errstate(divide="ignore", invalid="ignore"):
            replicates.append(measure(partial(_picked, group, picks)))
    with np.errstate(divide="ignore", invalid="ignore"):
        means = np.exp(np.log(replicates).mean(0)) if geometric else np.mean(replicates, axis=0)
    return with_interval(name, means[0], means[1:])


def ratio(column: str, per: str | None = None) -> Measure:
    """Of two sets of runs merged side by side: the first's mean over the second's.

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


def _picked(rows: pd.DataFrame, picks: np.ndarray, column: str) -> Array:
    values: Array = rows[column].to_numpy(dtype=float)[picks]
    return values


def success(runs: pd.DataFrame, name: str = "success_rate") -> dict[str, float]:
    return over_problems(name, runs, lambda runs: runs("solved").mean(1))


def disagreements(fresh: pd.DataFrame, committed: pd.DataFrame) -> list[str]:
    """The experiments whose success (Fisher's test), calls or values (Mann-Whitney) have moved.

    Runs cannot be compared one by one, because a search amplifies the last-bit differences
    between processors. The columns before `run` name the experiment.
    """
    by = labels(committed)
    plan = [*by, "run"]
    if list(fresh.columns) != list(committed.columns) or not fresh[plan].equals(committed[plan]):
        return ["the list of runs"]
    groups = list(committed.groupby(by, sort=False, dropna=False))
    # Pooled over the problems, a smaller shift shows.
    if settings := [label for label in by if label not in ("problem", "n")]:
        groups += list(committed.groupby(settings, sort=False, dropna=False))
    level = FALSE_ALARM / (3 * len(groups))
    moved = []
    for key, old in groups:
        new = fresh.loc[old.index]
        outcomes = [[side.solved.sum(), (~side.solved).sum()] for side in (old, new)]
        p_values = {
            "success": 1 if outcomes[0] == outcomes[1] else stats.fisher_exact(outcomes).pvalue,
            "calls": _same_distribution(old.nfev, new.nfev, margin=0.05),
            "values": _same_distribution(old.fun.round(6), new.fun.round(6), margin=1e-6),
        }
        moved += [f"{what} of {key}" for what, p in p_values.items() if p < level]
    return moved


def labels(runs: pd.DataFrame) -> list[str]:
    return list(runs.columns[: runs.columns.get_loc("run")])


def same_runs(committed: pd.DataFrame, fresh: pd.DataFrame) -> pd.DataFrame:
    """The committed rows, less the later runs of any experiment of which `fresh` has fewer."""
    by = labels(committed)
    if labels(fresh) != by:
        return committed
    last = fresh.groupby(by, dropna=False).run.max().rename("last_run").reset_index()
    beyond = committed.run > committed.merge(last, "left", on=by).last_run
    return committed[~beyond].reset_index(drop=True)


def _same_distribution(old: pd.Series, new: pd.Series, margin: float) -> float:
    # Some runs vary so little that a shift too small to matter would be significant.
    if abs(new.mean() - old.mean()) <= margin * abs(old.mean()):
        return 1.0
    return float(stats.mannwhitneyu(old, new).pvalue)
