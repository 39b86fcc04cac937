"""A stand-in for the default algorithm of MATLAB's fmincon, which is the paper's local solver.

It is the primal-dual barrier method of Nocedal and Wright's chapter 19, for bounds alone, with
constants from fmincon's documentation and published runs. It has no trust-region fallback.

A has a row ±eⁱ for each finite bound, s = Ax − b is the distance to each, and z their multipliers.
On arrays this small, `dot`, `argmax` and `count_nonzero` are far quicker than `@`, `max` and `any`.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ffm.core.checks import Array

ROOT_EPS = 2.0**-26
NEAR, INSIDE = 1e-4, 0.99  # a start this near a bound is moved this far inside it
TO_BOUNDARY = 0.995  # of the way to s = 0, or to z = 0, that one step may go
ARMIJO = 1e-8
DAMPING = 0.2
OPTIMALITY, SHORTEST_STEP = 1e-6, 1e-10
MOST_CALLS, MOST_STEPS = 3000, 1000


def iterates(
    f: Callable[[Array], float],
    gradient: Callable[[Array, float], Array],
    x: Array,
    low: Array,
    high: Array,
    damped: bool = True,
) -> Iterator[tuple[Array, float]]:
    """Yields x and f(x), at the start and after each step. The last is the answer."""
    x = _moved_inside(x, low, high)
    free = (low < x) & (x < high)  # a variable with no room between its bounds stays where it is
    kept = np.tile(free, 2) & np.isfinite(b := np.concatenate([low, -high]))
    A, b = np.vstack([np.eye(len(x)), -np.eye(len(x))])[kept], b[kept]
    if not np.isfinite(fx := f(x)):
        return
    g, s, H = gradient(x, fx) * free, A @ x - b, np.eye(len(x))
    yield x, fx
    if _errors(A, s, g, _first_multipliers(A, s, g, mu=0), mu=0)[0] < OPTIMALITY:
        return
    mu, steps_at_mu, calls, logs = 0.1, 0, 1 + len(x), np.log(s).sum()
    z = _first_multipliers(A, s, g, mu)

    for _ in range(MOST_STEPS):
        error, error_at_mu = _errors(A, s, g, z, mu)
        if error < OPTIMALITY or calls > MOST_CALLS:
            return
        if error_at_mu <= mu:
            mu, steps_at_mu = mu / (100 if steps_at_mu < 3 else 5), 0

        # Newton's step on ∇f = Aᵀz and sz = μ, with z's part eliminated
        downhill = (mu / s).dot(A) - g
        try:
            dx = np.linalg.solve(H + (A.T * (z / s)).dot(A), downhill)
        except np.linalg.LinAlgError:
            return
        ds = A.dot(dx)
        dz = (mu - z * ds) / s - z

        # Halve it until the barrier function, f − μ Σ ln s, falls
        step, barrier = _share(s, ds) * dx, fx - mu * logs
        while True:
            if not SHORTEST_STEP <= _norm(step / np.maximum(abs(x), 1)) < np.inf:  # or it is NaN
                return
            s = A.dot(new_x := x + step) - b
            if np.count_nonzero(s > 0) == len(s):  # rounding may reach a bound
                fx, calls, logs = f(new_x), calls + 1, np.log(s).sum()
                if fx - mu * logs <= barrier - ARMIJO * downhill.dot(step):
                    break
            step = step / 2

        new_g = gradient(new_x, fx) * free
        H = _bfgs(H, step, new_g - g, damped)
        x, g, z = new_x, new_g, z + _share(z, dz) * dz
        steps_at_mu, calls = steps_at_mu + 1, calls + len(x)
        yield x, fx


def differences(f: Callable[[Array], Array], low: Array, high: Array, x: Array, fx: float) -> Array:
    """Forward ones, away from zero unless a bound is in the way. `f` takes the points as rows."""
    away = np.copysign(ROOT_EPS * np.maximum(abs(x), 1), x)
    ends = x + away
    if np.count_nonzero(blocked := (ends < low) | (ends > high)):
        farther = np.where(high - x > x - low, high, low)  # for a box narrower than the step
        ends = np.where(blocked, x - away, ends)
        ends = np.where((ends < low) | (ends > high), farther, ends)
    points = x[None].repeat(len(x), axis=0)
    points.flat[:: len(x) + 1] = ends
    steps = ends - x
    steps[steps == 0] = 1
    slopes = (f(points) - fx) / steps
    slopes[np.isinf(slopes)] = np.nan  # which makes the next step the last
    return slopes


def _moved_inside(x: Array, low: Array, high: Array) -> Array:
    margin = np.minimum(INSIDE, INSIDE * (high - low) / 2)
    return np.where(x < low + NEAR, low + margin, np.where(x > high - NEAR, high - margin, x))


def _first_multipliers(A: Array, s: Array, g: Array, mu: float) -> Array:
    """The least-squares z of ∇f = Aᵀz and sz = μ, in a closed form that cannot be singular."""
    residual = (g - (mu / s) @ A) / (1 + s**-2 @ abs(A))
    z = mu / s + A @ residual / s**2
    return np.where(z > 0, z, np.minimum(1e-3, mu / s))


def _errors(A: Array, s: Array, g: Array, z: Array, mu: float) -> tuple[float, float]:
    """In ∇f = Aᵀz with sz = 0, and with sz = μ. They are relative where f is steep."""
    residual, gaps, scale = _norm(g - z.dot(A)), s * z, max(1, _norm(g))
    return max(residual, _norm(gaps)) / scale, max(residual, _norm(gaps - mu)) / scale


def _share(positive: Array, change: Array) -> float:
    """Of the change, at most all of it, that keeps every entry clear of zero."""
    return TO_BOUNDARY / max(_largest(-change / positive), TO_BOUNDARY)


def _bfgs(H: Array, step: Array, y: Array, damped: bool) -> Array:
    """Where f curves too little, Powell's damping keeps H positive definite. Or else H is kept."""
    Hs = H.dot(step)
    expected, found = step.dot(Hs), step.dot(y)
    if damped and found < DAMPING * expected:
        theta = (1 - DAMPING) * expected / (expected - found)
        y, found = theta * y + (1 - theta) * Hs, DAMPING * expected
    if not min(found, expected) > 0:
        return H
    return np.asarray(H + y[:, None] * (y / found) - Hs[:, None] * (Hs / expected))


def _norm(vector: Array) -> float:
    return _largest(abs(vector))


def _largest(vector: Array) -> float:
    return vector.item(vector.argmax()) if len(vector) else 0.0
