"""The earlier filled functions of §2.2, as printed, faults and all.

Each takes the distance ‖x − x*‖ and f(x), as scalars or arrays.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ffm.core.checks import Array


def P(distance: Any, fx: Any, r: float, rho: float) -> Any:
    """Eq. 2. The norm is not squared in the paper."""
    return np.exp(-distance / rho**2) / (r + fx)


def G(distance: Any, fx: Any, r: float, rho: float, p: int = 2) -> Any:
    """Eq. 3."""
    return -(rho**2 * np.log(r + fx) + distance**p)


def Q(distance: Any, fx: Any, f_star: float, a: float) -> Any:
    """Eq. 4."""
    return -(fx - f_star) * np.exp(a * distance**2)


def H(distance: Any, fx: Any, f_star: float, a: float) -> Any:
    """Eq. 5."""
    return 1 / np.log(1 + fx - f_star) - a * distance**2


@dataclass(frozen=True)
class Earlier:
    """One of the four at x*, as the cycle needs it. Beyond a pole or an overflow it is +inf.

    Eqs. 2 and 3 need r + f(x*) > 0, so here `weight` is that sum. In Eqs. 4 and 5 it is a.
    """

    equation: int
    x_star: Array
    f_star: float
    weight: float
    rho: float

    def __call__(self, x: Array, fx: float) -> float:
        return self._value_and_slopes(math.dist(x, self.x_star), fx)[0]

    def depends_on_f(self, fx: float) -> bool:
        return True

    def gradient(self, x: Array, fx: float, gradient_of_f: Array | None = None) -> Array:
        if gradient_of_f is None:
            raise ValueError("gradient_of_f is needed")
        distance = math.dist(x, self.x_star)
        _, by_distance, by_f = self._value_and_slopes(distance, fx)
        return by_distance * (x - self.x_star) / (distance or 1) + by_f * gradient_of_f

    def _value_and_slopes(self, d: float, fx: float) -> tuple[float, float, float]:
        """With the derivatives by the distance and by f."""
        t, a, rho = np.float64(fx - self.f_star), self.weight, self.rho
        if self.equation == 2:
            value = P(d, t, a, rho) if a + t > 0 else math.inf
            slopes = -value / rho**2, -value / (a + t)
        elif self.equation == 3:
            value, slopes = G(d, t, a, rho), (-2 * d, -(rho**2) / (a + t))
        elif self.equation == 4:
            value = Q(d, t, 0, a)
            slopes = 2 * a * d * value, -np.exp(a * d**2)
        else:
            value, slopes = H(d, t, 0, a), (-2 * a * d, -1 / ((1 + t) * np.log(1 + t) ** 2))
        return (value, *slopes) if math.isfinite(value + sum(slopes)) else (math.inf, 0, 0)
