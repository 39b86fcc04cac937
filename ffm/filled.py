"""The filled function of Eq. 6."""

import math
import sys
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from ffm.core import checks
from ffm.core.checks import Array

LARGEST = sys.float_info.max


def check_parameters(r: float, rho: int) -> None:
    checks.real("r", r, above=0)
    if checks.count("rho", rho) % 2:
        raise ValueError(f"rho must be even, not {rho}")


def g(t: float, r: float, rho: int) -> float:
    """r·arctan(t^ρ) for t < 0, else 0."""
    if not t < 0:
        return 0.0
    # Beyond |t| = 1 use arctan(s) = π/2 − arctan(1/s), so that no power exceeds 1.
    angle = math.atan((-t) ** rho) if t >= -1 else math.pi / 2 - math.atan((-1 / t) ** rho)
    return min(r * angle, LARGEST)


def g_slope(t: float, r: float, rho: int) -> float:
    """g′(t) = r·ρ·t^(ρ−1) / (1 + t^2ρ) for t < 0, else 0."""
    if not t < 0:
        return 0.0
    base, power = (-t, rho - 1) if t >= -1 else (-1 / t, rho + 1)
    return -min(r * (rho * math.pow(base, power) / (1 + math.pow(base, 2 * rho))), LARGEST)


class Filled(Protocol):
    """What the cycle needs of a filled function, whether Eq. 6 or one to compare it with."""

    @property
    def x_star(self) -> Array: ...
    @property
    def f_star(self) -> float: ...
    def __call__(self, x: Array, fx: float) -> float: ...
    def depends_on_f(self, fx: float) -> bool: ...
    def gradient(self, x: Array, fx: float, gradient_of_f: Array | None = None) -> Array: ...


@dataclass(frozen=True)
class FilledFunction:
    """P(x, x*) = −‖x − x*‖² + g(f(x) − f(x*)). The caller supplies f(x), and so counts it."""

    x_star: Array
    f_star: float
    r: float = 100.0
    rho: int = 2
    sign: ClassVar[int] = 1  # of g

    def __post_init__(self) -> None:
        check_parameters(self.r, self.rho)

    def __call__(self, x: Array, fx: float) -> float:
        away, t = x - self.x_star, float(fx) - float(self.f_star)
        return -float(away.dot(away)) + self.sign * g(t, self.r, self.rho)

    def depends_on_f(self, fx: float) -> bool:
        return fx < self.f_star

    def gradient(self, x: Array, fx: float, gradient_of_f: Array | None = None) -> Array:
        """∇f is needed only where f(x) < f(x*)."""
        gradient = -2 * (x - self.x_star)
        if self.depends_on_f(fx):
            if gradient_of_f is None:
                raise ValueError("gradient_of_f is needed where f(x) < f(x*)")
            t = float(fx) - float(self.f_star)
            gradient += self.sign * g_slope(t, self.r, self.rho) * gradient_of_f
        return gradient


@dataclass(frozen=True)
class Well(FilledFunction):
    """Our repair, −‖x − x*‖² − g(f(x) − f(x*)), which makes the lower region a well."""

    sign = -1


def at_rows(P: Filled, points: Array, values: Array) -> Array:
    """P at many points. Outside the lower region Eq. 6 is a bowl, which needs no loop."""
    if isinstance(P, FilledFunction) and not P.depends_on_f(values[values.argmin()]):
        away = points - P.x_star
        return np.asarray(-np.vecdot(away, away))
    return np.array([P(x, fx) for x, fx in zip(points, values.tolist(), strict=True)])


TERMS = {"hill": FilledFunction, "well": Well}
