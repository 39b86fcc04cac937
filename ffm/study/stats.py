"""Summaries of runs, with 95% intervals, and the test that two sets of runs agree."""

import numpy as np
import pandas as pd
from scipy import stats

from ffm.core.checks import Array

RESAMPLES = 2000
FALSE_ALARM = 1e-3  # the most often that two sound sets of runs may be said to disagree


def solved_level(minimum: float) -> float:
    """A run is solved when it reaches this value."""
    return minimum + 1e-6 * max(1.0, abs(minimum))


def resample(size: int) -> np.ndarray:
    return np.random.default_rng(size).integers(size, size=(RESAMPLES, size))


def with_interval(name: str, value: float, replicates: Array) -> dict[str, float]:
    low, high = np.quantile(replicates, [0.025, 0.975], method="nearest")
    return {name: value, f"{name}_low": low, f"{name}_high": high}


def summary(runs: pd.DataFrame) -> dict[str, float]:
    """Success by Wilson's interval; calls, and calls per success, by the bootstrap."""
    solved, calls = runs.solved.to_numpy(), runs.nfev.to_numpy()
    low, high = stats.binomtest(int(solved.sum()), len(runs)).proportion_ci(method="wilson")
    picks = resample(len(runs))
    with np.errstate(divide="ignore"):
        per_success = calls.sum() / solved.sum(), calls[picks].sum(1) / solved[picks].sum(1)
    return {
        "success_rate": solved.mean(),
        "success_rate_low": low,
        "success_rate_high": high,
        **with_interval("calls", calls.mean(), calls[picks].mean(1)),
        **with_interval("calls_per_success", *per_success),
    }


def summarise(runs: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    groups = runs.groupby(by, sort=False)
    return pd.DataFrame([dict(zip(by, key, strict=True)) | summary(group) for key, group in groups])


def disagreements(fresh: pd.DataFrame, committed: pd.DataFrame) -> list[str]:
    """The experiments whose success (Fisher's test), calls or values (Mann-Whitney) have moved.

    Runs cannot be compared one by one, because a search amplifies the last-bit differences
    between processors. The columns before `run` name the experiment.
    """
    by = list(committed.columns[: committed.columns.get_loc("run")])
    plan = [*by, "run"]
    if list(fresh.columns) != list(committed.columns) or not fresh[plan].equals(committed[plan]):
        return ["the list of runs"]
    groups = committed.groupby(by, sort=False, dropna=False)
    level = FALSE_ALARM / (3 * groups.ngroups)
    moved = []
    for key, old in groups:
        new = fresh.loc[old.index]
        outcomes = [[side.solved.sum(), (~side.solved).sum()] for side in (old, new)]
        p_values = {
            "success": stats.fisher_exact(outcomes).pvalue,
            "calls": _same_distribution(old.nfev, new.nfev, margin=0.05),
            "values": _same_distribution(old.fun.round(6), new.fun.round(6), margin=1e-6),
        }
        moved += [f"{what} of {key}" for what, p in p_values.items() if p < level]
    return moved


def _same_distribution(old: pd.Series, new: pd.Series, margin: float) -> float:
    # Some runs vary so little that a shift too small to matter would be significant.
    if abs(new.mean() - old.mean()) <= margin * abs(old.mean()):
        return 1.0
    return float(stats.mannwhitneyu(old, new).pvalue)
