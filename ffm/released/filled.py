"""Filled functions as classes, which `ffm.filled` had. A plain function now does as much."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ffm.filled import Filled, g
from ffm.notation import Array
from ffm.solver.paper import terms
from ffm.solver.paper.settings import check_parameters as check_parameters
from ffm.solver.paper.terms import g_slope as g_slope


@dataclass(frozen=True)
class FilledFunction(terms.FilledFunction):
    sign: ClassVar[int] = 1  # of g

    def __post_init__(self) -> None:
        check_parameters(self.r, self.rho)

    def __call__(self, x: Array, fx: float) -> float:
        away, t = x - self.x_star, float(fx) - float(self.f_star)
        return -float(away.dot(away)) + self.sign * g(t, self.r, self.rho)

    def depends_on_f(self, fx: float) -> bool:
        return fx < self.f_star

    def gradient(self, x: Array, fx: float, gradient_of_f: Array | None = None) -> Array:
        gradient = -2 * (x - self.x_star)
        if self.depends_on_f(fx):
            if gradient_of_f is None:
                raise ValueError("gradient_of_f is needed where f(x) < f(x*)")
            t = float(fx) - float(self.f_star)
            gradient += self.sign * g_slope(t, self.r, self.rho) * gradient_of_f
        return gradient


@dataclass(frozen=True)
class Well(FilledFunction):
    sign = -1


TERMS = {"hill": FilledFunction, "well": Well}


def at_rows(P: Callable[[Array, float], float], points: Array, values: Array) -> Array:
    return np.array([P(x, fx) for x, fx in zip(points, values.tolist(), strict=True)])


@dataclass(frozen=True)
class AsFunction:
    """Such a class, in the form that the cycle takes."""

    kind: Callable[[Array, float, float, int], Any]

    def __call__(
        self, x: Array, fx: float, x_star: Array, f_star: float, r: float, rho: int = 2
    ) -> Any:
        return self.kind(x_star, f_star, r, rho)(x, fx)

    def gradient(self, rho: int, P: Filled, x: Array, fx: float, of_f: Callable[[], Array]) -> Any:
        made = self.kind(P.x_star, P.f_star, P.r, rho)
        return made.gradient(x, fx, of_f() if made.depends_on_f(fx) else None)
