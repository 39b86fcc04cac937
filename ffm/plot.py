"""Pictures of a run. They need matplotlib, which the `plot` extra installs."""

import itertools
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from ffm.notation import Array, Function
from ffm.trace import SAME_MINIMUM

__all__ = ["convergence", "landscape", "minima", "profile"]

BLUE, RED, ORANGE, BLACK = "#0072B2", "#D55E00", "#E69F00", "#222222"
Result = Any  # of `ffm.minimize`


def convergence(result: Result, ax: Axes | None = None, **line: Any) -> Axes:
    """The best value so far against calls. `line` goes to `Axes.step`."""
    ax = ax or plt.subplots()[1]
    end = result.nfev, result.get("best_fun", result.fun)
    calls, values = zip(*result.trace.improvements, end, strict=True)
    ax.step(calls, values, where="post", **line)
    ax.set(xscale="log", xlabel="function evaluations", ylabel="best $f$ so far")
    return ax


def minima(result: Result, ax: Axes | None = None) -> Axes:
    """The values of the distinct minima found, best first."""
    ax = ax or plt.subplots()[1]
    ax.plot(np.arange(1, len(result.funl) + 1), result.funl, "o", color=BLUE, markersize=4)
    ax.set(xlabel="distinct minima, best first", ylabel="$f$")
    ax.locator_params(axis="x", integer=True, min_n_ticks=1)
    return ax


def profile(rows: Any, ax: Axes | None = None) -> Axes:
    """Dolan and Moré's performance profile, from the rows of `ffm.experiment.repeat`.

    A search's cost on a problem is all its evaluations, divided by its successes.
    """
    ax = ax or plt.subplots()[1]
    names = rows.variant.astype(str) + (", " + rows.control).replace(", none", "")
    totals = rows.groupby([names.to_numpy(), "problem"])[["nfev", "solved"]].sum()
    costs = (totals.nfev / totals.solved).unstack(level=0)[names.unique()]
    factors = costs.div(costs.min(axis=1), axis=0).to_numpy()
    finite = factors[np.isfinite(factors)]
    steps = np.unique([1, *finite, 1.5 * finite.max(initial=2)])
    for name, own, style in zip(costs, factors.T, itertools.cycle(["-", "--", "-.", ":"])):
        shares = (own <= steps[:, None]).mean(axis=1)
        ax.step(steps, shares, style, where="post", label=name)
    ax.set(xlabel="evaluations per success, as a multiple of the fewest")
    ax.set(xscale="log", ylabel="share of problems", ylim=(0, 1.02))
    for text in ax.legend(ax.lines[-costs.shape[1] :], costs.columns, loc="lower right").texts:
        text.set_parse_math(False)  # a name is plain text, even with a $ in it
    return ax


def landscape(result: Result, func: Any, ax: Axes | None = None, *, args: Any = ()) -> Axes:
    """f over one or two free variables, with the path to the answer. Calls `func` on a grid."""
    bounds = result.trace.bounds
    free = np.flatnonzero(bounds[:, 0] < bounds[:, 1])
    if len(free) not in (1, 2):
        raise ValueError(f"a landscape needs one or two free variables, not {len(free)}")
    ax = ax or plt.subplots()[1]

    def f(point: Array) -> float:
        x = result.x.copy()
        x[free] = point
        return float(np.ma.array(func(x, *args), float).filled(np.nan).item())

    def place(xs: Any, values: Any) -> Array:
        points = np.reshape(xs, (-1, len(bounds)))[:, free].T
        return points if len(free) == 2 else np.vstack([points, values])

    if len(free) == 1:
        grid = np.linspace(bounds[free[0], 0], bounds[free[0], 1], 801)
        ax.plot(grid, [f(x) for x in grid], color=BLACK, linewidth=1)
    else:
        level_curves(ax, f, bounds[free])
    path = _path_to_answer(result)
    ax.plot(*place(*zip(*path, strict=True)), ".--", color=RED, label="path to the answer")
    ax.plot(*place(result.xl, result.funl), "o", mfc="white", mec=BLUE, ms=5, label="minima found")
    best = place(result.x, [result.fun])
    ax.plot(*best, "*", mfc=ORANGE, mec=BLACK, ms=14, clip_on=False, label="best")
    ax.set(xlabel=f"x[{free[0]}]", ylabel=f"x[{free[1]}]" if len(free) == 2 else "$f$")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    return ax


def level_curves(ax: Axes, func: Function, view: Any) -> None:
    """Shaded by the rank of f, which shows the basins whatever its range. Holes stay white."""
    grid = np.array(np.meshgrid(*(np.linspace(low, high, 121) for low, high in view)))
    values = np.apply_along_axis(func, 0, grid)
    ordered = np.sort(values[np.isfinite(values)])
    below, up_to = ordered.searchsorted(values, "left"), ordered.searchsorted(values, "right")
    ranks = np.where(np.isfinite(values), (below + up_to + 1) / 2 / values.size, np.nan)
    levels = np.linspace(0, 1, 13) ** 2
    ax.contourf(*grid, ranks, levels, cmap="Greys_r", vmin=-0.6, vmax=1)
    ax.contour(*grid, ranks, levels, colors="white", linewidths=0.4)


def _path_to_answer(result: Result) -> list[tuple[Array, float]]:
    """The start and end of each descent that set a record."""
    path: list[tuple[Array, float]] = []
    same_place = SAME_MINIMUM * np.ptp(result.trace.bounds, axis=1)
    for step in result.trace.steps:
        if step.kind == "start":
            start = step
        elif step.kind == "minimum":
            x, fx = path[-1] if path else (np.inf, np.inf)
            if step.fun < fx and (abs(step.x - x) > same_place).any():
                path += [(start.x, start.fun), (step.x, step.fun)]
    return [*path, (result.x, result.fun)]
