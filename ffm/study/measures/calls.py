"""What runs cost: RULS beside the conventional method, and the growth with n."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ffm.study import stats
from ffm.study.rows import answered

METHODS = ("conventional", "ruls")
BY = ["problem", "reading", "gradient", "method"]


def ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """RULS's cost over the conventional method's on each problem, and its gain in success."""
    measures = {"all_calls": "nfev", "local_calls": "local_calls", "first_hit_calls": "first_hit"}
    rows = []
    for key, group in answered(runs).groupby(BY[:3], sort=False):
        plain, ruls = (group[group.method == method] for method in METHODS)
        pairs, row = stats.paired(ruls, plain), dict(zip(BY[:3], key, strict=True))
        for name, column in measures.items():
            row |= stats.over_problems(name, pairs, stats.ratio(column))
        rows.append(row | stats.difference(ruls, plain, "success_points"))
    return pd.DataFrame(rows)


def per_descent(runs: pd.DataFrame) -> pd.DataFrame:
    """RULS's cost over the conventional method's, as geometric means over the problems."""
    measures = {
        "descents": stats.ratio("nit"),
        "iterations": stats.ratio("solver_steps", per="nit"),
        "calls": stats.ratio("local_calls", per="nit"),
        "calls_with_samples": stats.ratio("charged", per="nit"),
    }
    runs = runs.assign(charged=runs.local_calls + runs.sample_calls)
    rows = []
    for reading, group in runs[runs.gradient == "differences"].groupby("reading", sort=False):
        plain, ruls = (group[group.method == method] for method in METHODS)
        pairs, row = stats.paired(ruls, plain), {"reading": reading}
        for name, measure in measures.items():
            row |= stats.over_problems(name, pairs, measure, geometric=True)
        sums = pairs.groupby("problem").sum(numeric_only=True)
        saving = sums.charged_x / sums.nit_x < sums.charged_y / sums.nit_y
        rows.append(row | {"saving_rate": saving.mean()})
    return pd.DataFrame(rows)


def growth(costs: pd.DataFrame) -> float:
    """The power of n that fits the mean calls."""
    return float(np.polyfit(np.log(costs.n), np.log(costs.calls), 1)[0])


def power_of_n(runs: pd.DataFrame) -> dict[str, float]:
    """The same, with a 95% interval from the standard errors of the means' logarithms."""
    costs = runs.groupby("n").nfev.agg(calls="mean", error="sem").reset_index()
    spread = np.log(costs.n) - np.log(costs.n).mean()
    error = np.linalg.norm(spread * costs.error / costs.calls) / (spread**2).sum()
    power, margin = growth(costs), error * stdtrit(runs.groupby("n").size().min() - 1, 0.975)
    return {"power": power, "power_low": power - margin, "power_high": power + margin}
