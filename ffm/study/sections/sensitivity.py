"""One parameter at a time, under each algorithm."""

import math
from collections.abc import Iterable, Iterator
from itertools import product
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ffm.problems import PROBLEMS, Problem
from ffm.study import stats
from ffm.study.measures.settings import NO_RULS as NO_RULS
from ffm.study.measures.settings import pooled as pooled
from ffm.study.measures.settings import where_g_acts as where_g_acts
from ffm.study.output import style
from ffm.study.readings.reading import Reading
from ffm.study.rows import at_the_last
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
SYMBOLS = {"rho": "ρ", "delta": "δ", "step": "finest step, as a share of the box"}
ACTING = [PROBLEMS[name] for name in ("1", "4", "7", "9 (n=3)")]  # on which g often acts


def experiments() -> Iterator[Experiment]:
    """A ready-made plan, for notebooks that do not spell out their own."""
    for parameter, values in SWEEPS.items():
        for reading in (reading for reading in SWEPT if parameter in SWEPT[reading]):
            for value in values:
                labels = {"parameter": parameter, "reading": reading, "value": value}
                options = {"method": "ruls", "reading": reading, "r_growth": 1, parameter: value}
                yield from (Experiment(PROBLEMS[name], options, labels) for name in CASES)


def swept(
    name: str,
    reading: Reading,
    parameter: str,
    values: Iterable[float],
    share: float = 1,
    runs: float = 1,
    problems: Iterable[Problem] = ACTING,
) -> Iterator[Experiment]:
    """The other parameters stay as usual, and r does not grow."""
    method = "conventional" if name.endswith(NO_RULS) else "ruls"
    for value, problem in product(values, problems):
        changes = {"method": method, "r": 100, "r_growth": 1, parameter: value}
        labels = {"parameter": parameter, "reading": name, "value": value}
        yield reading.on(problem, labels, share * runs, **changes)


def spread(runs: pd.DataFrame) -> pd.DataFrame:
    """How far each sweep moves the results, with the problems pooled."""

    def row(sweep: pd.DataFrame) -> dict[str, float]:
        means = sweep.groupby("value")[["last_solved", "nfev"]].mean()
        endings = sweep.groupby(["problem", "run"])[["nfev", "x"]].nunique()
        return {
            "worst_success_rate": means.last_solved.min(),
            "best_success_rate": means.last_solved.max(),
            "most_over_fewest_calls": round(means.nfev.max() / means.nfev.min(), 2),
            "identical_run_rate": (endings == 1).all(axis=1).mean(),
        }

    return stats.tabulate(runs, ["parameter", "reading"], row)


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    return stats.summarise(at_the_last(runs), ["parameter", "reading", "problem", "value"])


def figure(table: pd.DataFrame, *parameters: str) -> Figure:
    """Success and calls against each parameter, from `pooled`. A `summary` is averaged first."""
    lines = list(table.reading.unique())
    result, axes = style.panels(
        len(parameters), 2, height=2.7 * len(parameters) + 0.4, squeeze=False
    )
    for parameter, (success, calls) in zip(parameters, axes, strict=True):
        sweep = table[table.parameter == parameter]
        values = sorted(sweep.value.unique())
        for i, (reading, rows) in enumerate(sweep.groupby("reading", sort=False)):
            rows = rows.groupby("value").mean(numeric_only=True)
            look: dict[str, Any] = style.series(lines.index(reading)) | {"label": reading}
            # Nudge the readings apart, or equal results would hide each other.
            at = rows.index * (values[-1] / values[0]) ** (0.012 * i)
            style.intervals(success, at, rows, "success_rate", **look)
            calls.plot(at, rows.calls, **look)
        success.set(ylabel="success", ylim=(0, 1))
        calls.set(ylabel="mean calls a run", ylim=(0, 1.08 * sweep.calls.max()))
        for ax in (success, calls):
            ax.set(xscale="log", xlabel=SYMBOLS.get(parameter, parameter))
            ax.set_xticks(values, map(_tick_label, values))
            ax.set_xticks([], minor=True)
            ax.grid(axis="y")
    style.legend_below(result)
    return result


def _tick_label(value: float) -> str:
    return f"{value:g}" if 1e-3 <= value < 1e3 else f"$10^{{{math.log10(value):.0f}}}$"
