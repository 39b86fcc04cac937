"""The paper's local solver: SciPy's L-BFGS-B stands in for MATLAB's fmincon."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, minimize

from ffm.core.checks import Array
from ffm.core.objective import Objective

REACH = 0.1  # of the box's width: how far one L-BFGS-B run may move on f
TOLERANCES = {"ftol": 1e-12, "gtol": 1e-7, "maxls": 10}


@dataclass(frozen=True)
class Surface:
    """What a search minimises, f itself or P, as a function of x and f(x)."""

    value: Callable[[Array, float], float]
    gradient: Callable[[Array, float], Array]


def surface_of(objective: Objective) -> Surface:
    return Surface(lambda x, fx: fx, objective.gradient)


def descend_basin(objective: Objective, x: Array, fx: float) -> tuple[Array, float]:
    """Phase 1. Left free, L-BFGS-B often leaps out of the basin, so it works in a moving box."""
    reach = REACH * objective.box.width
    while True:
        start = x
        x, fx = local_search(objective, surface_of(objective), start, fx, reach)
        if (abs(x - start) <= 0.999 * reach).all():
            return x, fx


def local_search(
    objective: Objective,
    surface: Surface,
    start: Array,
    f_start: float,
    reach: Array | float = math.inf,
) -> tuple[Array, float]:
    """A minimiser of the surface within `reach` of the start, and f there."""
    box = objective.box
    height = surface.value(start, f_start)
    lowest = height, start, f_start

    def value_and_gradient(x: Array) -> tuple[float, Array]:
        nonlocal lowest
        fx = f_start if (x == start).all() else objective(x)
        value = surface.value(x, fx)
        if value == math.inf:  # a finite wall makes the line search step back
            return height + abs(height - lowest[0]) + 1, np.zeros(box.n)
        if value < lowest[0]:
            lowest = value, x.copy(), fx
        return value, surface.gradient(x, fx)

    bounds = Bounds(box.clip(start - reach), box.clip(start + reach))
    minimize(
        value_and_gradient, start, jac=True, bounds=bounds, method="L-BFGS-B", options=TOLERANCES
    )
    return lowest[1:]
