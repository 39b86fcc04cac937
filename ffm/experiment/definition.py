"""The three conditions of the paper's Definition 2, tried numerically on any formula."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from scipy import ndimage, optimize

from ffm.filled import Filled
from ffm.notation import Array, Formula, Function
from ffm.problems import PROBLEMS, Problem
from ffm.solver.paper.settings import Settings

# Near each local minimiser of Problem 1 that is not global, and near one of Problem 3
STARTS = [("1", [1.71]), ("1", [-0.2]), ("1", [3.08]), ("3", [1.75, 0.87])]
NEAR, FAR = 1e-3, 1e-2  # the distances at which a point is compared with its neighbours
GRID = {1: 1201, 2: 81}  # points along each axis, by the number of variables
MOST_STARTS = 20
STEP = 1e-6  # of a central difference
LEVEL = 1e-3  # of the slope nearby


def check_definition(filled: Formula, r: float = Settings.r) -> pd.DataFrame:
    """Whether each condition holds at four local minimisers, and a counterexample if it does not.

    Passing is no proof, since a fault may lie between the points tried or on another problem.
    """
    formula, cases = Settings(filled=filled, r=r).bound_formula, []
    for name, start in STARTS:
        f = PROBLEMS[name]
        x_star = optimize.root(f.gradient, start, tol=1e-14).x
        cases.append((f, Filled(formula, f, x_star, float(f(x_star)), r)))
    rows = []
    for condition, find_fault in CONDITIONS.items():
        faults = (
            f"On Problem {f.name} with x* = {_text(P.x_star)}, {fault}."
            for f, P in cases
            if (fault := find_fault(f, P))
        )
        with np.errstate(all="ignore"):
            first = next(faults, "")
        rows.append({"condition": condition, "holds": not first, "counterexample": first})
    return pd.DataFrame(rows)


def _not_a_maximum(f: Problem, P: Filled) -> str:
    """Very near a flat maximum, P may be level to every digit."""
    top = P(P.x_star)
    higher = [x for x in _ring(f, P.x_star, NEAR) if P(x) > top]
    higher += [x for x in _ring(f, P.x_star, FAR) if P(x) >= top]
    return f"P is no lower at {_text(higher[0])}" if higher else ""


def _stationary_point(f: Problem, P: Filled) -> str:
    """Minima, maxima and saddles of P are all minima of its slope."""
    slope, (low, high) = partial(_slope, P), np.transpose(f.bounds)
    for x in _local_minimisers(f, slope):
        apart = np.minimum(x - low, high - x).min() > NEAR and abs(x - P.x_star).max() > 5 * FAR
        around = sorted(map(slope, _ring(f, x, FAR)))
        if apart and f(x) >= P.f_star and slope(x) <= LEVEL * around[len(around) // 4]:
            return f"P is stationary at {_text(x)}"
    return ""


def _no_minimiser(f: Problem, P: Filled) -> str:
    for x in _local_minimisers(f, P):
        is_lower = f(x) < P.f_star and abs(x - P.x_star).max() > NEAR
        if is_lower and all(P(y) >= P(x) for y in _ring(f, x, NEAR)):
            return ""
    return "we find no such minimiser"


CONDITIONS = {
    "x* is a strict local maximiser of P": _not_a_maximum,
    "P has no other stationary point where f ≥ f(x*)": _stationary_point,
    "P has a local minimiser where f < f(x*)": _no_minimiser,
}


def _slope(P: Filled, x: Array) -> float:
    slope = np.linalg.norm([P(x + step) - P(x - step) for step in STEP * np.eye(len(x))])
    return float(slope / (2 * STEP)) if np.isfinite(slope) else np.inf


def _ring(f: Problem, x: Array, distance: float) -> Array:
    angles = np.radians(np.arange(360))
    ways = np.column_stack([np.cos(angles), np.sin(angles)]) if f.n == 2 else [[-1], [1]]
    return np.asarray(np.clip(x + distance * np.asarray(ways), *np.transpose(f.bounds)))


def _local_minimisers(f: Problem, h: Function) -> Iterator[Array]:
    """Descend from each point of a grid that is no higher than its neighbours."""
    axes = [np.linspace(low, high, GRID[f.n]) for low, high in f.bounds]
    grid = np.stack(np.meshgrid(*axes), axis=-1)
    heights = np.apply_along_axis(h, -1, grid)
    starts = grid[(heights == ndimage.minimum_filter(heights, 3)) & np.isfinite(heights)]
    simplex = (axes[0][1] - axes[0][0]) / 2 * np.vstack([np.zeros(f.n), np.eye(f.n)])
    for start in starts[:: 1 + len(starts) // MOST_STARTS]:
        options = {"initial_simplex": start + simplex, "xatol": 1e-12, "fatol": np.inf}
        yield optimize.minimize(h, start, method="Nelder-Mead", bounds=f.bounds, options=options).x


def _text(x: Array) -> str:
    return f"({', '.join(format(value, 'z.3f') for value in x)})"
