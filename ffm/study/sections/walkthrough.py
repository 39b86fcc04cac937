"""§5.2.1 and §5.2.2, replayed by the solver and drawn from its trace."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.optimize import OptimizeResult

import ffm
from ffm.filled import FilledFunction
from ffm.study import parallel, style
from ffm.study.files import last_digit
from ffm.study.sections.line import GRID, PROBLEM, draw_f, filled_on_grid, shade_lower_region
from ffm.trace import Step

M = 5


def replay_conventional() -> OptimizeResult:
    """The paper's r goes from 4 to 3."""
    return ffm.minimize(
        PROBLEM, PROBLEM.bounds, method="conventional", reading="dip", x0=1.043, r=4, r_growth=0.75
    )


def replay_ruls(seed: int, run: int = 0) -> OptimizeResult:
    options: dict[str, Any] = {
        "sample": [0, 2.2, 3.35],
        "b": 3,
        "m": M,
        "r": 3,
        "r_growth": 1,
        "reading": "dip",
    }
    rng = parallel.seed_for(seed, "walkthrough", run)
    return ffm.minimize(PROBLEM, PROBLEM.bounds, method="ruls", rng=rng, **options)


def quantities(result: OptimizeResult) -> dict[str, float]:
    """The run's numbers, under the paper's names."""
    trace = result.trace
    first, *neighbourhoods = trace.of_kind("sample")
    found = {"x0" if neighbourhoods else "x1": first.x[0]}
    if neighbourhoods:
        found |= {"a": neighbourhoods[0].size, "a/m": neighbourhoods[0].size / M}
    for k, step in enumerate(trace.of_kind("minimum"), 1):
        found |= {f"x{k}*": step.x[0], f"f(x{k}*)": step.fun}
    return found | {f"x{k}": step.x[0] for k, step in enumerate(trace.of_kind("escape"), 2)}


def beside_the_paper(printed: pd.DataFrame, **results: OptimizeResult) -> pd.DataFrame:
    table = printed[printed.method.isin(list(results))].copy()
    ours = {method: quantities(result) for method, result in results.items()}
    values = np.array([ours[row.method].get(row.quantity, np.nan) for row in table.itertuples()])
    table["ours"] = values.round(4)
    table["agrees"] = abs(values - table.printed.astype(float)) <= table.printed.map(last_digit) / 2
    return table


def cycle_figure(result: OptimizeResult, k: int, r: float) -> Figure:
    """The k-th minimiser, P there, and the walk down P if it led anywhere."""
    figure, ax = style.panels()
    trace = result.trace
    minimum = trace.of_kind("minimum")[k - 1]
    draw_f(ax)
    heights = filled_on_grid(minimum.x[0], r)
    ax.plot(GRID, heights, "--", color=style.BLUE, label=f"$P(x, x_{k}^*)$, $r={r}$")
    shade_lower_region(ax, minimum.fun)
    _mark_descent(ax, trace.of_kind("start")[k - 1], minimum, k)
    for escape in trace.of_kind("escape")[k - 1 : k]:
        P = FilledFunction(minimum.x, minimum.fun, escape.size)
        walked = [P(x, PROBLEM(x)) for x in escape.points]
        ax.plot(escape.points, walked, ".", color=style.BLUE, label="steps down $P$")
        _mark(ax, escape.x[0], P(escape.x, escape.fun), f"x_{k + 1}", "D", style.GREEN)
    ax.set(ylim=(-6, 3.5))
    style.legend_below(figure)
    return figure


def sample_figure(result: OptimizeResult, which: int) -> Figure:
    """Step 2's sample (0), or the first neighbourhood Γ (1)."""
    figure, ax = style.panels()
    draw_f(ax)
    samples = result.trace.of_kind("sample")
    step = samples[which]
    ax.plot(step.points, PROBLEM(step.points.T), "x", ms=12, color=style.BLUE, label="sample")
    if step.size is not None:
        centre, half = samples[0].x[0], step.size / M
        ax.axvspan(centre - half, centre + half, color=style.ORANGE, alpha=0.2, lw=0, label="Γ")
        ax.plot(centre, samples[0].fun, "s", color=style.GREY, label="$x_0$")
    _mark(ax, step.x[0], step.fun, f"x_{which}", "o", style.ORANGE)
    ax.set(ylim=(-3, 3))
    style.legend_below(figure)
    return figure


def descent_figure(result: OptimizeResult) -> Figure:
    figure, ax = style.panels()
    draw_f(ax)
    _mark_descent(ax, result.trace.of_kind("start")[0], result.trace.of_kind("minimum")[0], 1)
    ax.set(ylim=(-3, 3))
    style.legend_below(figure)
    return figure


def _mark_descent(ax: Axes, start: Step, minimum: Step, k: int) -> None:
    ax.plot(start.x, start.fun, "o", color=style.ORANGE, ms=7, label="start of the descent of $f$")
    _mark(ax, minimum.x[0], minimum.fun, f"x_{k}^*", "*", style.RED)


def _mark(ax: Axes, x: float, y: float, name: str, marker: str, colour: str) -> None:
    ax.plot(x, y, marker, color=colour, markersize=12 if marker == "*" else 7, zorder=3)
    plate = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
    text = f"${name} = {x:z.2f}$"
    ax.annotate(text, (x, y), (0, -20), textcoords="offset points", ha="center", bbox=plate)
