"""The options of the paper's two methods, under the paper's names."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ffm.core import checks
from ffm.core.checks import Array
from ffm.filled import Filled, FilledFunction, check_parameters

READINGS = ("working", "dip", "literal", "unconditional")
SOLVERS = ("L-BFGS-B", "trust-constr")


@dataclass
class Settings:
    r: float = 100.0
    rho: int = 2
    b: int = 3
    m: float = 5.0
    delta: float = 1e-3
    eps: float = 1e-20
    B: int = 1000
    r_growth: float = 10.0
    reading: str = "working"  # of Step 5; see escape.py
    step: float = 1 / 400  # the finest step down P, as a share of the box's width
    rays: int = 32  # walks off the axes, tried when those along them fail
    sample: Any = None  # rows that replace Step 2's random points
    solver: str = "L-BFGS-B"  # stands in for fmincon

    def __post_init__(self) -> None:
        check_parameters(self.r, self.rho)
        self.rho = int(self.rho)
        self.b = checks.count("b", self.b)
        self.B = checks.count("B", self.B)
        self.rays = checks.count("rays", self.rays, least=0)
        self.r = float(self.r)
        self.m = checks.real("m", self.m, above=1)
        self.delta = checks.real("delta", self.delta, above=0)
        self.r_growth = checks.real("r_growth", self.r_growth, above=0)
        self.step = checks.real("step", self.step, above=0, most=1)
        if checks.real("eps", self.eps) < 0:
            raise ValueError(f"eps must not be negative, not {self.eps}")
        checks.one_of("reading", self.reading, READINGS)
        checks.one_of("solver", self.solver, SOLVERS)


@dataclass(frozen=True)
class Variant:
    """Switches for the replication's controls, which `ffm.minimize` does not offer."""

    filled: Callable[[Array, float, float, int], Filled] = FilledFunction  # of x*, f(x*), r and ρ
    confined: bool = True  # the local solver, on P
    ruls_on_filled: bool = True
    keep_first_lower: bool = False  # end a solver's descent of P at the first lower f
    passes: int = 4  # of ever finer walks
