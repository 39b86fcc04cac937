"""Problems on which runs of fmincon have been published, and other solvers' runs of them.

HS is Hock and Schittkowski's collection. data/fmincon has the published figures.
"""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy import exp, inf, log
from scipy.optimize import approx_fprime

from ffm import interior_point
from ffm.notation import Array, Function
from study import active_set

NOISE = 0.01 * np.random.default_rng(42).standard_normal(21)  # as the published run drew it


class Case(NamedTuple):
    f: Callable[[Array], Any]
    start: Any
    low: Any = -inf
    high: Any = inf


def _rosenbrock(x: Array) -> Any:
    return (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum()


def _hs5(x: Array) -> Any:
    return np.sin(x[0] + x[1]) + (x[0] - x[1]) ** 2 - 1.5 * x[0] + 2.5 * x[1] + 1


def _hs25(x: Array) -> Any:
    shares = np.arange(1, 100) / 100
    u = 25 + (-50 * log(shares)) ** (2 / 3)
    return ((exp(-((u - x[1]) ** x[2]) / x[0]) - shares) ** 2).sum()


def _wood(x: Array) -> Any:
    valleys = _rosenbrock(x[:2]) + 90 * (x[3] - x[2] ** 2) ** 2 + (1 - x[2]) ** 2
    return valleys + 10.1 * ((x[1] - 1) ** 2 + (x[3] - 1) ** 2) + 19.8 * (x[1] - 1) * (x[3] - 1)


def _hs110(x: Array) -> Any:
    return (log(x - 2) ** 2 + log(10 - x) ** 2).sum() - x.prod() ** 0.2


def _decay(x: Array, noise: Any = 0) -> Any:
    t = np.linspace(0, 10, 21)
    return ((x[0] * exp(-x[1] * t) + x[2] - (2 * exp(-0.5 * t) + 1 + noise)) ** 2).sum()


CASES = {
    "A bowl": Case(lambda x: x @ x, [0, 0], low=0),
    "HS1": Case(_rosenbrock, [-2, 1], low=[-inf, -1.5]),
    "HS2": Case(_rosenbrock, [-2, 1], low=[-inf, 1.5]),
    "HS3": Case(lambda x: x[1] + 1e-5 * (x[1] - x[0]) ** 2, [10, 1], low=[-inf, 0]),
    "HS4": Case(lambda x: (x[0] + 1) ** 3 / 3 + x[1], [1.125, 0.125], low=[1, 0]),
    "HS5": Case(_hs5, [0, 0], [-1.5, -3], [4, 3]),
    "HS25": Case(_hs25, [100, 12.5, 3], [0.1, 0, 0], [100, 25.6, 5]),
    "HS38": Case(_wood, [-3, -1, -3, -1], -10, 10),
    "HS45": Case(lambda x: 2 - x.prod() / 120, [2] * 5, 0, [1, 2, 3, 4, 5]),
    "HS110": Case(_hs110, [9] * 10, 2.001, 9.999),
    "Chained Rosenbrock": Case(_rosenbrock, [-1.2, 1] * 5, -2, 2),
    "A flat slope": Case(lambda x: 1e-8 * (x[0] - 5) ** 2 + (x[1] - 1) ** 4, [0, 0], high=[2, inf]),
    "A root": Case(lambda x: x[0] ** 0.5 + (x[1] - 1) ** 2, [4, 0], low=[0.25, -inf]),
    "A decay": Case(_decay, [1, 1, 0], [0, 0, -5], [10, 5, 5]),
    "A narrow box": Case(lambda x: ((x - [2, 3]) ** 2).sum(), [0, 1], [-inf, 1], [inf, 1 + 1e-8]),
    "A noisy decay": Case(partial(_decay, noise=NOISE), [1, 1, 0], [0, 0, -5], [10, 5, 5]),
    "Chained Rosenbrock, 50 variables": Case(_rosenbrock, [-1.2, 1] * 25, -2, 2),
    "Chained Rosenbrock, 200 variables": Case(_rosenbrock, [-1.2, 1] * 100, -2, 2),
}


def reimplemented(case: Case) -> tuple[pd.DataFrame, int]:
    """A row for each point that our interior-point method reaches, and all its evaluations."""
    start, low, high = np.array(np.broadcast_arrays(*case[1:]), dtype=float)
    points: list[Array] = []
    steps: list[tuple[int, float, Array]] = []

    def f(x: Array) -> float:
        points.append(x)
        return float(case.f(x))

    def gradient(h: Function, x: Array, hx: float, *rest: Any) -> Array:
        """It is asked for one at each point that a step reaches."""
        slopes = interior_point.differences(h, x, hx, *rest)
        steps.append((len(points), hx, x))
        return slopes

    interior_point.descend(f, start, low, high, gradient=gradient)
    return pd.DataFrame(steps, columns=["evaluations", "f", "x"]), len(points)


def active_set_values(shares_of_steps: Any) -> list[float]:
    """f along the one published log of active-set, with the lengths of its steps imposed.

    That run has curved constraints, so only the update of the Hessian is our solver's own code.
    """

    def f(x: Array) -> Any:
        return exp(x[0]) * (4 * x[0] ** 2 + 2 * x[1] ** 2 + 4 * x[0] * x[1] + 2 * x[1] + 1)

    def constraints(x: Array) -> Array:
        return np.array([1.5 + x.prod() - x.sum(), -10 - x.prod()])

    def linearised(x: Array) -> tuple[Array, Array, Array]:
        return approx_fprime(x, f), constraints(x), approx_fprime(x, constraints)

    x, H = np.array([-1.0, 1.0]), np.eye(2)
    values = [f(x)]
    for share in shares_of_steps:
        g, c, J = linearised(x)
        step, multipliers = _lowest_of_model(H, g, c, J)
        new_g, new_c, new_J = linearised(x := x + share * step)
        y = new_g - g + multipliers @ (new_J - J)
        H = active_set.bfgs(H, share * step, y, new_c @ new_J - c @ J)
        values.append(f(x))
    return values


def _lowest_of_model(H: Array, g: Array, c: Array, J: Array) -> tuple[Array, Array]:
    """The step and its multipliers, by trying each set of constraints as the active one."""
    for active in map(np.array, product((False, True), repeat=len(c))):
        system = np.block([[H, J[active].T], [J[active], np.zeros((active.sum(),) * 2)]])
        step, found = np.split(np.linalg.solve(system, -np.r_[g, c[active]]), [len(g)])
        if (found >= 0).all() and (c + J @ step <= 1e-9).all():
            return step, found @ np.eye(len(c))[active]
    raise ArithmeticError("the linearised constraints cannot all hold")
