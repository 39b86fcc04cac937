"""One parameter at a time, under each reading of Step 5."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ffm.problems import PROBLEMS
from ffm.settings import READINGS
from ffm.study import stats, style
from ffm.study.runs import Experiment

CASES = ("1", "2 (c=0.2)", "7", "8", "9 (n=3)")
SWEEPS: dict[str, tuple[float, ...]] = {
    "r": (0.01, 0.1, 1, 10, 100, 1e4, 1e6, 1e8, 1e10),
    "rho": (2, 4, 8, 16),
    "b": (1, 3, 10, 30),
    "m": (1.5, 5, 20, 100),
    "delta": (1e-6, 1e-3, 0.1, 1),
    "step": (0.04, 0.01, 0.0025, 0.001),
}
# The dip reading differs from the working one only through g, and the literal one takes no steps.
SWEPT = {"working": set(SWEEPS), "dip": {"r", "rho"}, "literal": set(SWEEPS) - {"step"}}
SYMBOLS = {"rho": "ρ", "delta": "δ"}


def experiments() -> Iterator[Experiment]:
    for parameter, values in SWEEPS.items():
        for reading in (reading for reading in READINGS if parameter in SWEPT[reading]):
            for value in values:
                labels = {"parameter": parameter, "reading": reading, "value": value}
                options = {"method": "ruls", "reading": reading, "r_growth": 1, parameter: value}
                yield from (Experiment(PROBLEMS[name], options, labels) for name in CASES)


def spread(runs: pd.DataFrame) -> pd.DataFrame:
    """How far each sweep moves the results, with the problems pooled."""
    rows = []
    for (parameter, reading), group in runs.groupby(["parameter", "reading"], sort=False):
        means = group.groupby("value")[["solved", "nfev"]].mean()
        endings = group.groupby(["problem", "run"])[["nfev", "x"]].nunique()
        rows.append(
            {
                "parameter": parameter,
                "reading": reading,
                "worst_success_rate": means.solved.min(),
                "best_success_rate": means.solved.max(),
                "most_over_fewest_calls": round(means.nfev.max() / means.nfev.min(), 2),
                "identical_run_rate": (endings == 1).all(axis=1).mean(),
            }
        )
    return pd.DataFrame(rows)


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    return stats.summarise(runs, ["parameter", "reading", "problem", "value"])


def figure(table: pd.DataFrame, *parameters: str) -> Figure:
    """For each parameter a row of success rates over a row of calls, a column for each problem."""
    height = 3.6 * len(parameters) + 0.4
    result, axes = style.panels(2 * len(parameters), len(CASES), height=height, sharey="row")
    chosen = table[table.parameter.isin(parameters)]
    for (parameter, reading, problem), rows in chosen.groupby(
        ["parameter", "reading", "problem"], sort=False
    ):
        top, values = 2 * parameters.index(parameter), SWEEPS[parameter]
        success, calls = axes[top : top + 2, CASES.index(problem)]
        look: dict[str, Any] = style.series(READINGS.index(reading))
        look |= {"label": f"{reading} reading", "markersize": 3.5, "linewidth": 1}
        # Nudge the readings apart, or equal results would hide each other.
        at = rows.value * (max(values) / min(values)) ** (0.02 * (READINGS.index(reading) - 1))
        style.intervals(success, at, rows, "success_rate", **look)
        style.intervals(calls, at, rows, "calls", **look)
        success.set(title=f"Problem {problem}", xscale="log", ylim=(-0.05, 1.05))
        success.yaxis.set_major_formatter(PercentFormatter(1))
        success.tick_params(labelbottom=False)
        calls.set(xscale="log", yscale="log", xlabel=SYMBOLS.get(parameter, parameter))
        ticks = (0.01, 1e4, 1e10) if parameter == "r" else values
        if parameter in ("delta", "step"):
            ticks = (values[0], values[1], values[-1])
        for ax in (success, calls):
            ax.set_xticks(ticks, map(_tick_label, ticks))
            ax.set_xticks([], minor=True)
            ax.grid(axis="y")
        axes[top, 0].set(ylabel="success")
        axes[top + 1, 0].set(ylabel="mean calls")
    style.legend_below(result)
    return result


def _tick_label(value: float) -> str:
    return f"{value:g}" if 1e-3 <= value < 1e3 else f"$10^{{{math.log10(value):.0f}}}$"
