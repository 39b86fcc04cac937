"""Our reimplementation of the default algorithm of MATLAB's fmincon, the paper's local solver.

It is the primal-dual barrier method of Nocedal and Wright's chapter 19, for bounds alone, with
constants from fmincon's documentation and published runs. It has no trust-region fallback.

A has a row ±eⁱ for each finite bound, s = Ax − b is the distance to each, and z their multipliers.
`ffm.experiment` compiles this file, so it keeps to the part of NumPy that Numba knows.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ffm.notation import Array

ROOT_EPS = 2.0**-26
NEAR, INSIDE = 1e-4, 0.99  # a start this near a bound is moved this far inside it
TO_BOUNDARY = 0.995  # of the way to s = 0, or to z = 0, that one step may go
ARMIJO = 1e-8
DAMPING = 0.2
OPTIMALITY, SHORTEST_STEP = 1e-6, 1e-10
MOST_CALLS, MOST_STEPS = 3000, 1000

Function = Callable[..., float]  # of x, and then any `args`
Gradient = Callable[..., Array]  # with the arguments of `differences`


def differences(h: Function, x: Array, hx: float, low: Array, high: Array, args: Any = ()) -> Array:
    slopes = np.zeros(len(x))
    for i in range(len(x)):
        y = x.copy()
        y[i] = nudged(x[i], low[i], high[i])
        if y[i] != x[i]:
            slopes[i] = (h(y, *args) - hx) / (y[i] - x[i])
    return slopes


def nudged(x: float, low: float, high: float) -> float:
    """A variable, a small step further from zero unless a bound is in the way."""
    away = math.copysign(ROOT_EPS * max(abs(x), 1.0), x)
    if low <= x + away <= high:
        return x + away
    if low <= x - away <= high:
        return x - away
    return high if high - x > x - low else low  # the box is narrower than the step


def descend(
    h: Function,
    start: Array,
    low: Array,
    high: Array,
    reach: float = math.inf,
    gradient: Gradient = differences,
    most_calls: float = MOST_CALLS,
    args: Any = (),
) -> Array:
    """A local minimiser of h. No step crosses more of the box than `reach`, which fmincon lacks."""
    x = _moved_inside(start, low, high)
    hx = h(x, *args)
    if not math.isfinite(hx):
        return start
    A, b, free = _walls(x, low, high)
    g, s, H = gradient(h, x, hx, low, high, args) * free, A.dot(x) - b, np.eye(len(x))
    if not math.isfinite(_norm(g)):  # at the edge of a hole
        return x
    if _errors(A, s, g, _first_multipliers(A, s, g, 0.0), 0.0)[0] < OPTIMALITY:
        return x
    mu, steps_at_mu, calls = 0.1, 0, 1 + len(x)
    z, A_squared = _first_multipliers(A, s, g, mu), A * A

    for _ in range(MOST_STEPS):
        error, error_at_mu = _errors(A, s, g, z, mu)
        if error < OPTIMALITY or calls > most_calls:
            break
        if error_at_mu <= mu:
            mu, steps_at_mu = mu / (100 if steps_at_mu < 3 else 5), 0

        # Newton's step on ∇h = Aᵀz and sz = μ, with z's part eliminated
        downhill = (mu / s).dot(A) - g
        dx = _solve(H + np.diag((z / s).dot(A_squared)), downhill)
        ds = A.dot(dx)
        dz = (mu - z * ds) / s - z
        step = _share(s, ds) * dx
        if reach < math.inf:  # capped steps
            step = step / max(_norm(step / (high - low + ~free)) / reach, 1.0)

        # Halve it until the barrier function, h − μ Σ ln s, falls
        barrier = hx - mu * np.log(s).sum()
        while True:
            if not SHORTEST_STEP <= _norm(step / np.maximum(np.abs(x), 1.0)) < math.inf:
                return x
            new_x = x + step
            s = A.dot(new_x) - b
            if (s > 0).all():  # rounding may reach a bound
                hx, calls = h(new_x, *args), calls + 1
                if hx - mu * np.log(s).sum() <= barrier - ARMIJO * downhill.dot(step):
                    break
            step = step / 2

        new_g = gradient(h, new_x, hx, low, high, args) * free
        if not math.isfinite(_norm(new_g)):
            return new_x
        H = _bfgs(H, step, new_g - g)
        x, g, z = new_x, new_g, z + _share(z, dz) * dz
        steps_at_mu, calls = steps_at_mu + 1, calls + len(x)
    return x


def _moved_inside(start: Array, low: Array, high: Array) -> Array:
    x = start.copy()
    for i in range(len(x)):
        margin = min(INSIDE, INSIDE * (high[i] - low[i]) / 2)
        if x[i] < low[i] + NEAR:
            x[i] = low[i] + margin
        elif x[i] > high[i] - NEAR:
            x[i] = high[i] - margin
    return x


def _walls(x: Array, low: Array, high: Array) -> tuple[Array, Array, np.ndarray]:
    """A, b, and which variables are free. One with no room between its bounds stays where it is."""
    free = (low < x) & (x < high)
    A, b, rows = np.zeros((2 * len(x), len(x))), np.zeros(2 * len(x)), 0
    for sign, bounds in ((1.0, low), (-1.0, high)):
        for i in range(len(x)):
            if free[i] and math.isfinite(bounds[i]):
                A[rows, i], b[rows] = sign, sign * bounds[i]
                rows += 1
    return A[:rows], b[:rows], free


def _first_multipliers(A: Array, s: Array, g: Array, mu: float) -> Array:
    """The least-squares z of ∇h = Aᵀz and sz = μ, in a closed form that cannot be singular."""
    residual = (g - (mu / s).dot(A)) / (1 + (1 / (s * s)).dot(np.abs(A)))
    z = mu / s + A.dot(residual) / (s * s)
    return np.where(z > 0, z, np.minimum(1e-3, mu / s))


def _errors(A: Array, s: Array, g: Array, z: Array, mu: float) -> tuple[float, float]:
    """In ∇h = Aᵀz with sz = 0, and with sz = μ. They are relative where h is steep."""
    residual, gaps, scale = _norm(g - z.dot(A)), s * z, max(1.0, _norm(g))
    return max(residual, _norm(gaps)) / scale, max(residual, _norm(gaps - mu)) / scale


def _solve(matrix: Array, right: Array) -> Array:
    """No step at all if the matrix is singular, which ends the descent."""
    try:
        return np.asarray(np.linalg.solve(matrix, right))
    except Exception:  # Numba can catch nothing narrower
        return np.zeros(len(right))


def _share(positive: Array, change: Array) -> float:
    """Of the change, at most all of it, that keeps every entry clear of zero."""
    return TO_BOUNDARY / max(_largest(-change / positive), TO_BOUNDARY)


def _bfgs(H: Array, step: Array, y: Array) -> Array:
    """Where h curves too little, Powell's damping keeps H positive definite. Or else H is kept."""
    Hs = H.dot(step)
    expected, found = step.dot(Hs), step.dot(y)
    if found < DAMPING * expected:
        theta = (1 - DAMPING) * expected / (expected - found)
        y, found = theta * y + (1 - theta) * Hs, DAMPING * expected
    if not (found > 0 and expected > 0):
        return H
    return np.asarray(H + y[:, None] * (y / found) - Hs[:, None] * (Hs / expected))


def _norm(vector: Array) -> float:
    return _largest(np.abs(vector))


def _largest(vector: Array) -> float:
    return float(vector[vector.argmax()]) if len(vector) else 0.0  # far quicker than max()
