"""What the local solver's steps do to the paper's method."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

import ffm
from ffm.solver.paper.terms import FilledFunction
from ffm.study import stats
from ffm.study.output import style
from ffm.study.readings.reading import SHORT_REACH
from ffm.study.rows import FATES, METHOD, answered, identical
from ffm.study.sections import controls, line, published
from ffm.trace import Step, Trace

X_STAR, R = 1.7062, 4  # of the first cycle of §5.2.1
TITLES = {
    SHORT_REACH: "Short steps stop in the dip, and so escape",
    math.inf: "The paper's solver, by our stand-in, leaps over it to the wall",
}


def first_descent_of_filled(reach: float) -> Step:
    """To the left, from the first minimiser of §5.2.1."""
    f = line.PROBLEM
    options: dict[str, Any] = {"ruls": False, "reach": reach, "x0": X_STAR, "r": R, "B": 2}
    trace: Trace = ffm.minimize(f, f.bounds, method="paper", **options).trace
    return next(step for step in trace.steps if step.kind in ("escape", "dead end"))


def leap_figure() -> Figure:
    figure, axes = style.panels(2, 1, height=5, sharex=True, sharey=True)
    P = FilledFunction(np.array([X_STAR]), line.PROBLEM(X_STAR), R)
    for ax, (reach, title) in zip(axes, TITLES.items(), strict=True):
        end = first_descent_of_filled(reach)
        tried = np.array([(x[0], P(x, line.PROBLEM(x))) for x in np.asarray(end.points)])
        path = tried[tried[:, 1] <= np.minimum.accumulate(tried[:, 1])]
        line.shade_lower_region(ax, P.f_star)
        ax.plot(line.GRID, line.filled_on_grid(X_STAR, R), color=style.BLUE, label="$P$")
        ax.plot(*path.T, "o--", color=style.BLACK, ms=4, lw=1, label="steps of the descent")
        ax.plot(X_STAR, 0, "*", color=style.RED, ms=14, label="$x^*$")
        ax.plot(*path[-1], "D", color=style.GREEN, ms=8, clip_on=False, zorder=4, label="its end")
        ax.set(title=title, ylabel="$P$", xlim=(-2, 2.5))
    axes[1].set(xlabel="$x$")
    style.legend_below(figure)
    return figure


def shares(rows: pd.DataFrame) -> pd.DataFrame:
    """For each set of problems and each solver: success beside the controls, and what g did."""

    def row(runs: pd.DataFrame) -> dict[str, float]:
        lanes = dict(list(runs.groupby("control", sort=False)))
        method = lanes.pop(METHOD)
        found = {"runs": len(method)} | stats.success(method)
        for control, theirs in lanes.items():
            found |= stats.success(theirs, f"{controls.NAMES[control]}_rate")
            found |= stats.difference(method, theirs, controls.GAINS[control])
        descents = int(method[list(FATES)].sum(axis=None))
        return found | {
            "descents": descents,
            "escaped_rate": method.escaped.sum() / max(descents, 1),
            "identical_rate": identical(method, lanes["g = 0"]).mean(),
        }

    parts = controls.by_size(answered(rows))
    sets = pd.concat(
        parts[size].assign(problems=name) for size, name in controls.SETS.items() if size in parts
    )
    return stats.tabulate(sets, ["problems", "method", "solver"], row)


def shares_figure(table: pd.DataFrame) -> Figure:
    """A column for each set of problems, with the solvers in the table's order."""
    sets = list(table.groupby("problems", sort=False))
    figure, axes = style.panels(
        2, len(sets), height=5.6, sharex=True, sharey="row", height_ratios=[2.2, 1], squeeze=False
    )
    searches = {"the method": "success"} | controls.NAMES
    for (name, rows), success, escapes in zip(sets, *axes, strict=True):
        at = np.arange(len(rows))
        for i, (label, column) in enumerate(searches.items()):
            if f"{column}_rate" in rows:
                look: dict[str, Any] = style.series(i) | {
                    "label": label,
                    "markersize": 4,
                    "linewidth": 1,
                }
                style.intervals(success, at + 0.07 * (i - 2), rows, f"{column}_rate", **look)
        success.set(title=name, ylim=(0.2, 1.02))
        escapes.bar(at, rows.escaped_rate, 0.6, color=style.GREY)
        escapes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        escapes.set_xticks(at, rows.solver, rotation=50, ha="right", rotation_mode="anchor")
        for ax in (success, escapes):
            ax.grid(axis="y")
    axes[0, 0].set(ylabel="runs that reach the\nglobal minimum")
    axes[1, 0].set(ylabel="descents of $P$\nthat escape")
    style.legend_below(figure)
    return figure


def predictions() -> dict[str, str]:
    """What the stand-in gives for the notebook's lines of MATLAB."""
    f, walls = line.PROBLEM, line.PROBLEM.bounds[0]
    P = FilledFunction(np.array([X_STAR]), f(X_STAR), R)
    of_f = published.stand_in(published.Case(f, [1.043], *walls))
    of_filled = published.stand_in(published.Case(lambda x: P(x, f(x)), [X_STAR - 1e-3], *walls))
    ends = (f"{steps.x.iloc[-1][0]:.4f}".replace("-", "−") for steps in (of_f, of_filled))
    return dict(zip(("f", "P"), ends, strict=True)) | {"calls": str(of_f.attrs["calls"])}
