"""The counterexample to Theorem 3."""

import numpy as np
from matplotlib.figure import Figure

from ffm.filled import Filled, eq6
from ffm.notation import Array, Function
from ffm.plot import level_curves
from ffm.problems import PROBLEMS
from study.drawing.line import LOOKS
from study.drawing.style import BLUE, GREEN, legend_below, panels

STEP, STEPS = 0.004, 1500


def slide(x_star: Array, r: float) -> Figure:
    """Problem 3 and its P, with a path of steepest descent that is aimed at the lower region."""
    f, view = PROBLEMS["3"], [(-2, 2.2), (-1.5, 1.5)]
    P = Filled(eq6, f, x_star, f(x_star), r)
    path = [x_star - 0.01 * (x_star + np.array([0, -0.1]))]
    for _ in range(STEPS):
        slope = np.array([P(path[-1] + h) - P(path[-1] - h) for h in 1e-6 * np.eye(2)])
        path.append(path[-1] - STEP * slope / np.linalg.norm(slope))
    grid = np.array(np.meshgrid(*(np.linspace(*limits, 201) for limits in view)))
    figure, axes = panels(1, 2, height=3.5, sharey=True)
    functions: dict[str, Function] = {"f of Problem 3": f, f"P, with r = {r:g}": P}
    for ax, (title, h) in zip(axes, functions.items(), strict=True):
        level_curves(ax, h, view)
        ax.contour(*grid, f(grid), [f(x_star) - 1e-3], colors=BLUE)
        ax.plot([], [], color=BLUE, label="edge of the region f < f(x*)")
        ax.plot(*np.transpose(path), color=GREEN, linewidth=2, label="steepest descent of P")
        ax.plot(*x_star, linestyle="", label="minimiser x*", **LOOKS["minimiser x*"])
        ax.set(title=title, xlim=view[0], ylim=view[1], xlabel="$x_1$", aspect="equal")
    axes[0].set_ylabel("$x_2$")
    return legend_below(figure)
