"""§2.2: the four earlier filled functions, Eqs. 2 to 5, in the form that the cycle takes.

Eqs. 2 and 3 need r + f(x*) > 0, so the cycle's r stands for that sum. In Eqs. 4 and 5 it stands
for a. Each function is +inf beyond a pole or an overflow.
"""

import math

import numpy as np

from ffm.notation import Array


def eq2(x: Array, fx: float, x_star: Array, f_star: float, r: float, rho: float = 1) -> float:
    """The paper does not square the norm."""
    if not r + (fx - f_star) > 0:
        return math.inf
    return _finite(np.exp(-_distance(x, x_star) / rho**2) / (r + (fx - f_star)))


def eq3(x: Array, fx: float, x_star: Array, f_star: float, r: float, rho: float = 1) -> float:
    """With p = 2."""
    return _finite(-(rho**2 * np.log(r + (fx - f_star)) + _distance(x, x_star) ** 2))


def eq4(x: Array, fx: float, x_star: Array, f_star: float, r: float) -> float:
    return _finite(-(fx - f_star) * np.exp(r * _distance(x, x_star) ** 2))


def eq5(x: Array, fx: float, x_star: Array, f_star: float, r: float) -> float:
    return _finite(1 / np.log(1 + (fx - f_star)) - r * _distance(x, x_star) ** 2)


def _distance(x: Array, y: Array) -> float:
    return math.sqrt((x - y).dot(x - y))


def _finite(value: float) -> float:
    return float(value) if math.isfinite(value) else math.inf
