"""Summaries of rows, and 95% intervals.

Each problem has the same weight. An interval says what more runs of these same problems would
show, and nothing about other problems.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

TAIL = 0.025
UNSEEN = 2  # how far, in logarithms, one more run's cost might lie from all those so far


class Interval(NamedTuple):
    value: float
    low: float
    high: float


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    """A line for each problem, variant and control, with the columns that such papers print."""
    columns = {
        "runs": ("run", "size"),
        "successes": ("solved", "sum"),
        "f-best": ("fun", "min"),
        "f-mean": ("fun", "mean"),
        "f-std": ("fun", "std"),
        "cycles": ("nit", "mean"),
        "evaluations": ("nfev", "mean"),
    }
    by_problem = rows.iloc[pd.factorize(rows.problem)[0].argsort(kind="stable")]
    groups = by_problem.groupby(["problem", "variant", "control"], sort=False)
    return groups.agg(**columns).reset_index()


def rate(rows: pd.DataFrame) -> Interval:
    """The share of runs that succeed, with Clopper and Pearson's interval."""
    share, runs = _pooled(rows.solved, rows.problem)
    successes, failures = share * runs, (1 - share) * runs
    low = stats.beta.ppf(TAIL, successes, failures + 1) if share > 0 else 0
    high = stats.beta.ppf(1 - TAIL, successes + 1, failures) if share < 1 else 1
    return Interval(share, float(low), float(high))


def difference(ours: pd.DataFrame, theirs: pd.DataFrame) -> Interval:
    """The first rate of success minus the second, on runs with the same seeds.

    The interval is Bonett and Price's, which adds one pair won by each side.
    """
    pairs = _paired(ours, theirs)
    wins, runs = _pooled(pairs.solved_x & ~pairs.solved_y, pairs.problem)
    losses, _ = _pooled(pairs.solved_y & ~pairs.solved_x, pairs.problem)
    won, lost = (wins * runs + 1) / (runs + 2), (losses * runs + 1) / (runs + 2)
    error = np.sqrt((won + lost - (won - lost) ** 2) / (runs + 2))
    low, high = np.clip(stats.norm.interval(1 - 2 * TAIL, won - lost, error), -1, 1)
    return Interval(wins - losses, float(low), float(high))


def ratio(ours: pd.DataFrame, theirs: pd.DataFrame, column: str = "nfev") -> Interval:
    """The first mean cost over the second, as a geometric mean over the problems."""
    pairs = _paired(ours, theirs)
    costs = pairs[[f"{column}_x", f"{column}_y"]].set_axis(["x", "y"], axis=1)
    by_problem = costs.groupby(pairs.problem)
    means, shares = by_problem.mean(), costs / by_problem.transform("mean")
    # The delta method: each pair moves the logarithm by the difference of its two shares.
    errors = (shares.x - shares.y).groupby(pairs.problem).sem() / len(means)
    quantile = stats.t.ppf(1 - TAIL, len(pairs) - len(means))
    margin = np.hypot(quantile * np.linalg.norm(errors), UNSEEN / len(pairs))
    return Interval(*np.exp(np.log(means.x / means.y).mean() + margin * np.r_[0, -1, 1]).tolist())


def _paired(ours: pd.DataFrame, theirs: pd.DataFrame) -> pd.DataFrame:
    keys = ["problem", "run"]
    if ours.duplicated(keys).any() or theirs.duplicated(keys).any():
        raise ValueError("each side must hold the rows of one variant and one control")
    return ours.merge(theirs, on=keys)


def _pooled(outcomes: pd.Series, problems: pd.Series) -> tuple[float, float]:
    """The mean over problems, and the number of runs that it is worth if their counts differ."""
    if outcomes.empty:
        raise ValueError("there are no runs to summarise")
    groups = outcomes.groupby(problems.to_numpy())
    return float(groups.mean().mean()), float(groups.ngroups**2 / (1 / groups.size()).sum())
