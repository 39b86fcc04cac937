"""Filled functions that are not in the paper, for comparison with its Eq. 6.

The last three follow the style of later work. We know such forms only at second hand, and their
constants are ours.
"""

import math

from ffm.filled import RHO, g
from ffm.notation import Array


def without_g(x: Array, fx: float, x_star: Array, f_star: float, r: float) -> float:
    """Eq. 6 with g = 0."""
    away = x - x_star
    return -float(away.dot(away))


def well(x: Array, fx: float, x_star: Array, f_star: float, r: float, rho: float = RHO) -> float:
    """Eq. 6 with g subtracted, which makes Theorem 3 true."""
    return without_g(x, fx, x_star, f_star, r) - g(float(fx) - float(f_star), r, rho)


def fraction(x: Array, fx: float, x_star: Array, f_star: float, r: float) -> float:
    t = min(fx - f_star, 0.0)
    return float(1 / (1 + sum((x - x_star) ** 2)) - math.atan(t * t))


def bell(x: Array, fx: float, x_star: Array, f_star: float, r: float) -> float:
    t = min(fx - f_star, 0.0)
    return math.exp(-sum((x - x_star) ** 2)) - t * t


def cone(x: Array, fx: float, x_star: Array, f_star: float, r: float) -> float:
    t = min(fx - f_star, 0.0)
    return -math.sqrt(sum((x - x_star) ** 2)) + r * t * t * t
