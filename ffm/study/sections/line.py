"""Problem 1 on a grid, which several figures draw."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.optimize import brentq

from ffm.notation import Array
from ffm.problems import PROBLEMS
from ffm.solver.paper.terms import FilledFunction
from ffm.study.output import style

PROBLEM = PROBLEMS["1"]
GRID = np.linspace(*PROBLEM.bounds[0], 1201)
VALUES = PROBLEM(GRID[None])


def minimiser_near(x: float) -> float:
    return float(brentq(lambda y: PROBLEM.gradient(y)[0], x - 0.1, x + 0.1))


def filled_on_grid(x_star: float, r: float, rho: int = 2) -> Array:
    P = FilledFunction(np.array([x_star]), float(PROBLEM(x_star)), r, rho)
    return np.array([P(x, fx) for x, fx in zip(GRID[:, None], VALUES, strict=True)])


def draw_f(ax: Axes) -> None:
    ax.plot(GRID, VALUES, color=style.BLACK, label="$f$")
    ax.set(xlabel="$x$", xlim=PROBLEM.bounds[0])


def shade_lower_region(ax: Axes, f_star: float) -> None:
    lower = f_star - 1e-9 > VALUES
    if lower.any():
        look: Any = {"color": style.SKY, "alpha": 0.2, "linewidth": 0, "label": "lower region"}
        ax.fill_between(GRID, 0, 1, where=lower, transform=ax.get_xaxis_transform(), **look)
