"""The options of the paper's two methods, under the paper's names."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ffm.core import checks
from ffm.core.checks import Array
from ffm.filled import TERMS, Filled, FilledFunction, check_parameters
from ffm.local import REACH, SOLVERS, STAND_IN

READINGS = ("working", "dip", "literal", "unconditional")
RANKS = ("P", "f", "none")
LEAST_REACH = 1e-4  # crossing the box then takes 10,000 descents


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
    solver: str = "L-BFGS-B"  # "interior-point" is our stand-in for the paper's fmincon
    rank: str = "P"  # what Step 5's RULS ranks its samples by; with "none" it draws none
    term: str = "hill"  # Eq. 6 adds g. The "well", our repair, subtracts it
    reach: Any = (
        None  # the solver's, as a share of the box. SciPy's get REACH, and the stand-in inf
    )

    @property
    def printed(self) -> bool:
        """Whether Step 5 is read as the paper prints it."""
        return self.reading in ("literal", "unconditional")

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
        checks.one_of("solver", self.solver, [*SOLVERS, STAND_IN])
        if self.reach is None:
            self.reach = math.inf if self.solver == STAND_IN else REACH
        elif not checks.unlimited(self.reach):
            self.reach = checks.real("reach", self.reach, above=0)
            if self.reach < LEAST_REACH:
                raise ValueError(f"reach must be at least {LEAST_REACH:g}, not {self.reach}")
        checks.one_of("rank", self.rank, RANKS)
        checks.one_of("term", self.term, TERMS)


@dataclass(frozen=True)
class Variant:
    """Switches for the replication's readings and controls, which `ffm.minimize` does not offer."""

    filled: Callable[[Array, float, float, int], Filled] = FilledFunction  # of x*, f(x*), r and ρ
    confined: bool = True  # the local solver, on P
    ruls_on_filled: bool = True  # False is rank="none"
    keep_first_lower: bool = False  # end a solver's descent of P at the first lower f
    passes: int = 4  # of ever finer walks
    reach: float | None = None  # in place of the option
    signs: tuple[int, ...] = (-1, 1)  # of the eⁱ that the solver starts along
    one_direction: bool | None = None  # a cycle. Unless set, only the unconditional reading does so
    edge: float = 0  # by how much f(x′) may exceed f(x*) and still count as an escape
    by_differences: bool | None = None  # for ∇P. Unless set, only the stand-in takes them
    damped: bool = True  # False makes the stand-in skip an update of its Hessian that it would damp
