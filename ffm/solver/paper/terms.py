"""Eq. 6 and our repair of it, with the formulas for their gradients that SciPy's solvers take."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ffm.cycle import Search
from ffm.filled import LARGEST, RHO, Filled, eq6
from ffm.formulas import well as well
from ffm.notation import Array

# Of P, x, f(x), and a way to get ∇f there, which may cost calls
FilledGradient = Callable[[Filled, Array, float, Callable[[], Array]], Array]


@dataclass(frozen=True)
class FilledFunction:
    """Eq. 6 at x*, for a caller that has f(x) in hand."""

    x_star: Array
    f_star: float
    r: float = Search.r
    rho: int = RHO

    def __call__(self, x: Array, fx: float) -> float:
        return eq6(x, fx, self.x_star, self.f_star, self.r, self.rho)


def g_slope(t: float, r: float, rho: float) -> float:
    """g′(t) = r·ρ·t^(ρ−1) / (1 + t^2ρ) for t < 0, else 0."""
    if not t < 0:
        return 0.0
    base, power = (-t, rho - 1) if t >= -1 else (-1 / t, rho + 1)
    return -min(r * (rho * math.pow(base, power) / (1 + math.pow(base, 2 * rho))), LARGEST)


def gradient_of(sign: int, rho: float) -> FilledGradient:
    """Of −‖x − x*‖² + sign·g. It asks for ∇f only where g acts."""

    def gradient(P: Filled, x: Array, fx: float, gradient_of_f: Callable[[], Array]) -> Array:
        slopes = -2 * (x - P.x_star)
        if sign and fx < P.f_star:
            slopes += sign * g_slope(float(fx) - float(P.f_star), P.r, rho) * gradient_of_f()
        return slopes

    return gradient


TERMS = {"hill": eq6, "well": well}
SIGNS = {"hill": 1, "well": -1}
