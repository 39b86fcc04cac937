"""§3: the filled function."""

import math
import sys
from dataclasses import dataclass

from ffm.notation import Array, Formula, Function

LARGEST = sys.float_info.max
RHO = 2  # as in all the paper's experiments


def eq6(x: Array, fx: float, x_star: Array, f_star: float, r: float, rho: float = RHO) -> float:
    """P(x, x*) = −‖x − x*‖² + g(f(x) − f(x*))."""
    away = x - x_star
    return -float(away.dot(away)) + g(float(fx) - float(f_star), r, rho)


def g(t: float, r: float, rho: float) -> float:
    """r·arctan(t^ρ) for t < 0, else 0. ρ is even."""
    if not t < 0:
        return 0.0
    # Beyond |t| = 1 use arctan(s) = π/2 − arctan(1/s), so that no power can overflow.
    angle = math.atan((-t) ** rho) if t >= -1 else math.pi / 2 - math.atan((-1 / t) ** rho)
    return min(r * angle, LARGEST)


@dataclass
class Filled:
    """A filled function at x*, as a function of x alone. Each call of it is a call of f."""

    formula: Formula
    f: Function
    x_star: Array
    f_star: float
    r: float

    def __call__(self, x: Array) -> float:
        return self.given(x, self.f(x))

    def given(self, x: Array, fx: float) -> float:
        return self.formula(x, fx, self.x_star, self.f_star, self.r)
