"""The paper's Problems 1-9 (§5.1).

Each takes a point of shape (n,) or, like SciPy's vectorized objectives, a batch of shape (n, ...).
`ffm.experiment` compiles the formulas. With a float as an exponent, and Python's own `sum`, a
compiled one rounds as the plain one does.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy import cos, pi, sin
from numpy.typing import ArrayLike

from ffm.notation import Array

__all__ = ["PROBLEMS", "Problem", "problem2", "problem6", "problem9"]


@dataclass(frozen=True)
class Problem:
    """Only the formula and the bounds are required."""

    formula: Callable[[Any], Any]
    bounds: Any  # a (low, high) pair for each variable
    minimum: Any = None  # unless given, the value at the first minimiser
    name: str = ""
    minimisers: Sequence[tuple[float, ...]] = ()  # the global ones
    derivatives: Callable[[Any], Any] | None = None

    def __post_init__(self) -> None:
        if self.minimum is None and len(self.minimisers):
            object.__setattr__(self, "minimum", float(self(self.minimisers[0])))

    def __call__(self, x: ArrayLike) -> Any:
        return self.formula(self._points(x))

    def gradient(self, x: ArrayLike) -> Array:
        if self.derivatives is None:
            raise TypeError(f"Problem {self.name} was given no derivatives")
        return np.array(self.derivatives(self._points(x)))

    @property
    def n(self) -> int:
        return len(self.bounds)

    def _points(self, x: ArrayLike) -> Array:
        points = np.array(x, dtype=float, ndmin=1, copy=None)
        if len(points) != len(self.bounds):
            raise ValueError(f"Problem {self.name} takes {self.n} variables, not {len(points)}")
        return points


def solved_level(problem: Problem) -> float:
    """A run succeeds if its answer is at or below this."""
    return float(problem.minimum + 1e-6 * max(1, abs(problem.minimum)))


def _problem(name: str, f: Any, gradient: Any, bounds: Any, minimisers: Any) -> Problem:
    return Problem(f, bounds, name=name, minimisers=minimisers, derivatives=gradient)


def problem1() -> Problem:
    return _problem(
        "1",
        lambda x: sin(x[0]) + sin(2 * x[0]) - cos(4 * x[0]),
        lambda x: [cos(x[0]) + 2 * cos(2 * x[0]) + 4 * sin(4 * x[0])],
        [(-2, 4)],
        [(-1.452291697,)],
    )


PROBLEM2_ZEROS: dict[float, list[tuple[float, ...]]] = {
    0.2: [
        (1, 0),
        (0.98250584, -0.05484892),
        (1.590885824, -0.270258915),
        (1.878431037, -0.345849981),
    ],
    0.5: [
        (1, 0),
        (0.943226276, -0.174601221),
        (1.587241232, -0.26055579),
        (1.897386921, -0.300494123),
    ],
    0.05: [(1, 0), (1.597463041, -0.287407624), (1.851304302, -0.40208644)],
}


def problem2(c: float) -> Problem:
    if c not in PROBLEM2_ZEROS:
        raise ValueError(f"c must be 0.2, 0.5 or 0.05, not {c!r}")

    def residuals(x: Array) -> tuple[Any, Any]:
        return 1 - 2 * x[1] + c * sin(4 * pi * x[1]) - x[0], x[1] - 0.5 * sin(2 * pi * x[0])

    def f(x: Array) -> Any:
        u, v = residuals(x)
        return u**2 + v**2

    def gradient(x: Array) -> Any:
        u, v = residuals(x)
        return [
            -2 * u - 2 * pi * v * cos(2 * pi * x[0]),
            2 * u * (4 * pi * c * cos(4 * pi * x[1]) - 2) + 2 * v,
        ]

    return _problem(f"2 (c={c})", f, gradient, [(0, 10), (-10, 0)], PROBLEM2_ZEROS[c])


def problem3() -> Problem:
    """Three-hump camel."""
    return _problem(
        "3",
        lambda x: 2 * x[0] ** 2 - 1.05 * x[0] ** 4.0 + x[0] ** 6.0 / 6 - x[0] * x[1] + x[1] ** 2,
        lambda x: [4 * x[0] - 4.2 * x[0] ** 3 + x[0] ** 5 - x[1], 2 * x[1] - x[0]],
        [(-3, 3)] * 2,
        [(0, 0)],
    )


def problem4() -> Problem:
    """Six-hump camel."""

    def f(x: Array) -> Any:
        u, v = x[0], x[1]
        return 4 * u**2 - 2.1 * u**4.0 + u**6.0 / 3 - u * v - 4 * v**2 + 4 * v**4.0

    def gradient(x: Array) -> Any:
        u, v = x[0], x[1]
        return [8 * u - 8.4 * u**3 + 2 * u**5 - v, 16 * v**3 - 8 * v - u]

    u, v = 0.089842013, 0.712656403
    return _problem("4", f, gradient, [(-3, 3)] * 2, [(u, v), (-u, -v)])


def problem5() -> Problem:
    """Treccani."""
    return _problem(
        "5",
        lambda x: x[0] ** 4.0 + 4 * x[0] ** 3.0 + 4 * x[0] ** 2 + x[1] ** 2,
        lambda x: [4 * x[0] ** 3 + 12 * x[0] ** 2 + 8 * x[0], 2 * x[1]],
        [(-3, 3)] * 2,
        [(0, 0), (-2, 0)],
    )


def problem6(corrected: bool = False) -> Problem:
    """Goldstein-Price has −32x₁ where the paper prints +32x₁."""
    k = -32 if corrected else 32

    def parts(u: Array, v: Array) -> tuple[Any, ...]:
        p = 19 - 14 * u + 3 * u**2 - 14 * v + 6 * u * v + 3 * v**2
        q = 18 + k * u + 12 * u**2 + 48 * v - 36 * u * v + 27 * v**2
        return u + v + 1, p, 2 * u - 3 * v, q

    def f(x: Array) -> Any:
        s, p, d, q = parts(x[0], x[1])
        return (1 + s**2 * p) * (30 + d**2 * q)

    def gradient(x: Array) -> Any:
        u, v = x[0], x[1]
        s, p, d, q = parts(u, v)
        g, h = 1 + s**2 * p, 30 + d**2 * q
        g_slope = 2 * s * p + s**2 * (6 * u + 6 * v - 14)  # the same in both variables
        return [
            g_slope * h + g * (4 * d * q + d**2 * (k + 24 * u - 36 * v)),
            g_slope * h + g * (-6 * d * q + d**2 * (48 - 36 * u + 54 * v)),
        ]

    name, minimiser = ("6 (corrected)", (0, -1)) if corrected else ("6", (-2.685245746, -3))
    return _problem(name, f, gradient, [(-3, 3)] * 2, [minimiser])


def problem7() -> Problem:
    """Shubert."""
    i = np.arange(1.0, 6.0)

    def f(x: Array) -> Any:
        first, second = 0.0, 0.0
        for k in range(1, 6):
            first += k * cos((k + 1) * x[0] + k)
            second += k * cos((k + 1) * x[1] + k)
        return first * second

    def gradient(x: Array) -> Any:
        angles = x[..., None] * (i + 1) + i
        return -sin(angles) @ (i * (i + 1)) * (cos(angles) @ i)[::-1]

    u, v = 4.858056879, 5.482864207
    return _problem("7", f, gradient, [(0, 10)] * 2, [(u, v), (v, u)])


def problem8() -> Problem:
    """Shekel, with Table 1's c; the usual Shekel-5 has (0.1, 0.2, 0.2, 0.4, 0.4)."""
    a = np.array([[4.0] * 4, [1] * 4, [8] * 4, [6] * 4, [3, 7, 3, 7]])
    c = np.array([0.1, 0.2, 0.3, 0.4, 0.5])

    def f(x: Array) -> Any:
        total = 0.0
        for i in range(5):
            total -= 1 / (sum(((x.T - a[i]) ** 2).T) + c[i])
        return total

    def gradient(x: Array) -> Any:
        offsets = x.T[..., None, :] - a
        return (2 * offsets / ((offsets**2).sum(-1) + c)[..., None] ** 2).sum(-2).T

    return _problem("8", f, gradient, [(0, 10)] * 4, [(4.000037357, 4.000132545) * 2])


def problem9(n: int) -> Problem:
    if isinstance(n, bool) or not isinstance(n, Real):
        raise TypeError(f"n must be a number, not {n!r}")
    if not (n >= 1 and float(n).is_integer()):
        raise ValueError(f"n must be a whole number from 1 up, not {n}")
    n = int(n)

    def f(x: Array) -> Any:
        waves, squares = 10 * sin(pi * x) ** 2, (x - 1) ** 2
        return pi / len(x) * (waves[0] + sum(squares[:-1] * (1 + waves[1:])) + squares[-1])

    def gradient(x: Array) -> Any:
        slopes, pulls = 10 * pi * sin(2 * pi * x), 2 * (x - 1)
        slopes[1:] *= (x[:-1] - 1) ** 2
        pulls[:-1] *= 1 + 10 * sin(pi * x[1:]) ** 2
        return pi / n * (slopes + pulls)

    return _problem(f"9 (n={n})", f, gradient, [(-10, 10)] * n, [(1,) * n])


PROBLEMS = {
    problem.name: problem
    for problem in (
        problem1(),
        *map(problem2, PROBLEM2_ZEROS),
        problem3(),
        problem4(),
        problem5(),
        problem6(),
        problem6(corrected=True),
        problem7(),
        problem8(),
        *map(problem9, (2, 3, 7, 10, 12, 15, 20, 30)),
    )
}
