"""Runs in two variables, drawn from their traces."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.optimize import OptimizeResult

from ffm.notation import Array
from ffm.plot import level_curves
from ffm.problems import Problem
from ffm.solver.paper.terms import FilledFunction
from ffm.study.output import style
from ffm.study.rows import descents_of_filled
from ffm.study.runs import Experiment, one_run
from ffm.trace import Step

MOST_RUNS = 1000
LOOKS: dict[str, dict[str, Any]] = {
    "missed": {"color": style.BLACK, "ls": ":", "label": "descent of $P$: misses"},
    "passed": {"color": style.RED, "ls": "-", "label": "descent of $P$: passes"},
    "escaped": {"color": style.GREEN, "ls": "-", "label": "descent of $P$: escapes"},
}


def first_with(fate: str, experiment: Experiment, seed: int) -> OptimizeResult:
    """The first run in which some descent of P has this fate."""
    for run in range(MOST_RUNS):
        result = one_run(experiment, seed, run)
        if any(found == fate for found, _, _ in descents_of_filled(experiment.problem, result)):
            return result
    raise ValueError(f"no descent of P {fate} in {MOST_RUNS} runs")


def slide_figure(problem: Problem, result: OptimizeResult, r: float) -> Figure:
    """Every descent from one minimiser, and a close view of the one that passes."""
    figure, (whole, close) = style.panels(1, 2, height=4.6)
    descents = list(descents_of_filled(problem, result))
    _, minimum, passing = next(found for found in descents if found[0] == "passed")
    P = FilledFunction(minimum.x, minimum.fun, r)
    level_curves(whole, problem, problem.bounds, vectorized=True)
    lower = _grid(problem.bounds)
    lower = lower[:, problem(lower) < minimum.fun]
    view = np.transpose([lower.min(axis=1) - 0.35, lower.max(axis=1) + 0.35])
    level_curves(close, lambda x: P(x, problem(x)), view)
    for ax, limits in ((whole, problem.bounds), (close, view)):
        _edge(ax, problem, minimum, limits)
        for fate, start, end in descents:
            if start is minimum and (ax is whole or end is passing):
                ax.plot(*_path(problem, P, end).T, marker=".", lw=1.4, **LOOKS[fate])
        ax.plot(*minimum.x, "*", mfc=style.ORANGE, mec=style.BLACK, ms=14, label="$x^*$")
        ax.set(xlim=limits[0], ylim=limits[1], xlabel="$x_1$", ylabel="$x_2$")
    whole.set(title=f"$f$ on Problem {problem.name} (darker is lower)")
    close.set(title="$P$ near the lower region, which is a hill")
    style.legend_below(figure)
    return figure


def run_figure(problem: Problem, result: OptimizeResult, r: float) -> Figure:
    """A panel for the first cycle, and one for the last."""
    figure, axes = style.panels(1, 2, height=4.6, sharey=True)
    steps, minima = result.trace.steps, result.trace.of_kind("minimum")
    starts = result.trace.of_kind("start")
    for ax, k in zip(axes, (0, len(minima) - 1), strict=True):
        minimum = minima[k]
        level_curves(ax, problem, problem.bounds, vectorized=True)
        _edge(ax, problem, minimum, problem.bounds)
        P, cycle = FilledFunction(minimum.x, minimum.fun, r * 10**k), -1
        for step in steps:
            cycle += step.kind == "minimum"
            if cycle == k and step.kind in ("escape", "dead end"):
                look = LOOKS["escaped" if step.kind == "escape" else "missed"]
                label = "descent of $P$: " + ("escape" if step.kind == "escape" else "dead end")
                ax.plot(*_path(problem, P, step).T, marker=".", lw=1.6, **look | {"label": label})
        descent = np.transpose([starts[k].x, minimum.x])
        ax.plot(*descent, "o-", color=style.RED, markevery=[0], label="descent of $f$")
        ax.plot(*minimum.x, "*", mfc=style.ORANGE, mec=style.BLACK, ms=14, label="$x^*$")
        ax.set(title=f"Cycle {k + 1}: $f(x^*) = {minimum.fun:z.3f}$", xlabel="$x_1$")
    axes[0].set(ylabel="$x_2$")
    style.legend_below(figure)
    return figure


def _grid(view: Any) -> Array:
    return np.array(np.meshgrid(*(np.linspace(low, high, 301) for low, high in view)))


def _edge(ax: Axes, problem: Problem, minimum: Step, view: Any) -> None:
    values = problem(grid := _grid(view))
    if values.min() < minimum.fun:
        ax.contour(*grid, values, [minimum.fun], colors=style.BLUE, linestyles="-")
        ax.plot([], [], color=style.BLUE, label="edge of the lower region")


def _path(problem: Problem, P: FilledFunction, end: Step) -> Array:
    """From x* through each point that lowered P. The solver's rejected trials are left out."""
    points = np.asarray(end.points)
    heights = np.array([P(x, problem(x)) for x in points])
    return np.vstack([P.x_star, points[heights <= np.minimum.accumulate(heights)]])
