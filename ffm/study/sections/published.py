"""Problems on which runs of fmincon have been published, and other solvers' runs of them.

HS is Hock and Schittkowski's collection. data/fmincon has the published figures.
"""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy import exp, inf, log
from scipy.optimize import Bounds, minimize

from ffm import interior_point
from ffm.notation import Array, Function
from ffm.solver.paper.scipy_solvers import SOLVERS

NEAR = 0.1  # of the published count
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


def stand_in(case: Case, damped: bool = True) -> pd.DataFrame:
    """A row for its start and each step. `attrs` has all its calls, a failed last search's too."""
    start, low, high = np.array(np.broadcast_arrays(*case[1:]), dtype=float)
    points: list[Array] = []
    steps: list[tuple[int, float, Array]] = []

    def f(x: Array) -> float:
        points.append(x)
        return float(case.f(x))

    def gradient(h: Function, x: Array, hx: float, low: Array, high: Array, _: Any) -> Array:
        """It is asked for one at each point that a step reaches."""
        slopes = interior_point.differences(h, x, hx, low, high)
        steps.append((len(points), hx, x))
        return slopes

    interior_point.descend(f, start, low, high, inf, gradient, interior_point.DAMPING * damped)
    table = pd.DataFrame(steps, columns=["calls", "f", "x"])
    table.attrs["calls"] = len(points)
    return table


def beside_the_log(published: pd.DataFrame) -> pd.DataFrame:
    ours = stand_in(CASES["A bowl"])
    return published.assign(our_calls=ours.calls, our_f=ours.f.map("{:.6e}".format))


def calls(published: pd.DataFrame) -> pd.DataFrame:
    """The published counts, the stand-in's, and those of SciPy's solvers with their defaults."""
    cases = published.problem.map(CASES)
    table = published[["problem", "built_on"]].assign(fmincon=published.calls.astype(int))
    table["stand-in"] = [stand_in(case).attrs["calls"] for case in cases]
    return table.assign(**{name: [_scipy(case, name) for case in cases] for name in SOLVERS})


def near(table: pd.DataFrame) -> pd.DataFrame:
    """Where each solver's count is near fmincon's."""
    return abs(table[["stand-in", *SOLVERS]].div(table.fmincon, axis=0) - 1) <= NEAR


def _scipy(case: Case, method: str) -> float:
    """Not where fmincon's run was cut off by its limit on calls, which these lack."""
    if len(case.start) > 10:
        return np.nan
    start, low, high = np.array(np.broadcast_arrays(*case[1:]), dtype=float)
    bounds = Bounds(low, high, keep_feasible=True)
    with warnings.catch_warnings(action="ignore"):
        return int(minimize(case.f, np.clip(start, low, high), method=method, bounds=bounds).nfev)
