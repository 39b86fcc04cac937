"""Problem 1 and its filled functions."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ffm.filled import eq6
from ffm.notation import Array, Formula
from ffm.problems import PROBLEMS
from study.drawing.style import BLACK, BLUE, GREEN, ORANGE, PALE, RED, legend_below, panels

F = PROBLEMS["1"]
GRID = np.linspace(-2, 4, 1201)
VALUES = F(GRID[None])
MINIMISERS = [-1.452291697, -0.196358531, 1.706201432, 3.079297676]
LOOKS: dict[str, dict[str, Any]] = {
    "minimiser x*": {"marker": "*", "color": ORANGE, "markersize": 14, "markeredgecolor": BLACK},
    "start of the descent of f": {"marker": "s", "color": BLACK},
    "random points": {"marker": "o", "color": BLUE, "markerfacecolor": "white"},
    "start of a descent of P": {"marker": "^", "color": GREEN, "markersize": 8},
    "escape": {"marker": "D", "color": GREEN},
    "failed escape": {"marker": "X", "color": RED, "markersize": 9},
}


def heights(formula: Formula, x_star: float, r: float, xs: Any = GRID) -> Array:
    star = np.array([x_star])
    with np.errstate(all="ignore"):
        return np.array([formula(np.array([x]), F(x), star, F(star), r) for x in xs])


def basins(x_star: float, r: float, formula: Formula = eq6) -> Figure:
    """f above, and P at one of its minimisers below."""
    figure, (above, below) = panels(2, height=4.6, sharex=True)
    _draw_f(above)
    _mark(above, "minimiser x*", [x_star], F([[x_star]]))
    _shade(above, x_star)
    _draw_filled(below, formula, x_star, r)
    return legend_below(figure)


def cycle(result: Any, k: int, r: float, formula: Formula, paper: dict[str, str]) -> Figure:
    """Cycle k of a run: its descent of f, and its descents of P."""
    steps = result.trace.steps
    at = [i for i, step in enumerate(steps) if step.kind == "minimum"][k - 1]
    x_star, start = steps[at].x[0], steps[at - 1]
    figure = basins(x_star, r, formula)
    figure.legends.clear()
    above, below = figure.axes
    _mark(above, "start of the descent of f", start.x, [start.fun])
    for step in steps[at + 1 :]:
        if step.kind in ("escape", "dead end"):
            first, name = step.points[0], "escape" if step.kind == "escape" else "failed escape"
            _mark(below, "start of a descent of P", first, heights(formula, x_star, r, first))
            _mark(below, name, step.x, heights(formula, x_star, r, step.x))
        if step.kind == "escape":
            break
    _mark_the_paper(above, paper)
    for value in paper.values():
        below.axvline(float(value), color=RED, linestyle=":", linewidth=1)
    figure.set_figheight(5.1)
    return legend_below(figure)


def step_on_f(step: Any, begin: Any, paper: dict[str, str], around: Any = None) -> Figure:
    """A sample or a descent. `around` is the interval from which RULS drew."""
    figure, (ax,) = panels(height=3.3)
    _draw_f(ax)
    if around is not None:
        ax.axvspan(*around, color=PALE, label="the neighbourhood Γ")
    if step.kind == "sample":
        _mark(ax, "random points", step.points.ravel(), F(step.points.T))
        ax.plot(
            step.x, step.fun, "o", color=GREEN, markersize=4, zorder=4, label="the lowest point"
        )
    else:
        _mark(ax, "minimiser x*", step.x, [step.fun])
        _mark(ax, "start of the descent of f", begin.x, [begin.fun])
    ax.set(xlabel="x", xlim=(-2, 4) if begin is None else (-1.2, 1.2))
    _mark_the_paper(ax, paper)
    return legend_below(figure, columns=4)


def descents(paths: dict[str, Array], x_star: float, r: float) -> Figure:
    """A panel for each solver, with the points that it tried on its way down P."""
    figure, axes = panels(len(paths), height=2.3 * len(paths) + 0.4, sharex=True)
    for ax, (title, path) in zip(axes, paths.items(), strict=True):
        _draw_filled(ax, eq6, x_star, r)
        path = path[np.r_[True, abs(np.diff(path)) > 0.01]]  # the rest would overlap
        ax.plot(path, heights(eq6, x_star, r, path), "o--", color=GREEN, ms=4, label="points tried")
        ax.plot(path[-1], heights(eq6, x_star, r, path[-1:]), "D", color=RED, label="end")
        ax.set(title=title, xlabel="x" * (ax is axes[-1]))
    return legend_below(figure, columns=5)


def gallery(formulas: dict[str, tuple[Formula, float]], x_star: float) -> Figure:
    """Several filled functions, each with its r."""
    rows = (len(formulas) + 1) // 2
    figure, axes = panels(rows, 2, height=2.1 * rows + 0.5, sharex=True)
    for ax, (name, (formula, r)) in zip(axes, formulas.items(), strict=False):
        _draw_filled(ax, formula, x_star, r)
        ax.set_title(name, parse_math=False)
    for ax in axes[len(formulas) :]:
        ax.remove()
    return legend_below(figure)


def _draw_f(ax: Axes) -> None:
    ax.plot(GRID, VALUES, color=BLACK, linewidth=1.2)
    ax.set_ylabel("f(x)")


def _draw_filled(ax: Axes, formula: Formula, x_star: float, r: float) -> None:
    _shade(ax, x_star)
    ax.plot(GRID, np.ma.masked_invalid(heights(formula, x_star, r)), color=BLUE)
    _mark(ax, "minimiser x*", [x_star], heights(formula, x_star, r, [x_star]))
    ax.set(xlabel="x", ylabel="P(x)")


def _shade(ax: Axes, x_star: float) -> None:
    if (lower := F(x_star) - 1e-6 > VALUES).any():
        across = ax.get_xaxis_transform()
        ax.fill_between(GRID, 0, 1, lower, color=PALE, transform=across, label="f(x) < f(x*)")


def _mark(ax: Axes, name: str, xs: Any, ys: Any) -> None:
    ax.plot(xs, ys, linestyle="", label=name, clip_on=False, zorder=3, **LOOKS[name])


def _mark_the_paper(ax: Axes, paper: dict[str, str]) -> None:
    """Neighbouring labels take turns at two heights."""
    for i, (name, value) in enumerate(sorted(paper.items(), key=lambda pair: float(pair[1]))):
        ax.axvline(float(value), color=RED, linestyle=":", linewidth=1, label="the paper's points")
        place: Any = {"transform": ax.get_xaxis_transform(), "ha": "center", "fontsize": 10}
        ax.text(float(value), 1.02 + 0.11 * (i % 2), f"{name} = {value}", color=RED, **place)
