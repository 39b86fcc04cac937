"""The options of the paper's methods, under the paper's names."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

from ffm.cycle import Search
from ffm.filled import RHO
from ffm.interior_point import MOST_CALLS
from ffm.notation import Formula
from ffm.ruls import Ruls
from ffm.solver.core import checks
from ffm.solver.core.scipy_habits import parameters_of, takes
from ffm.solver.paper.readings import SIGNS
from ffm.solver.paper.scipy_solvers import SOLVERS
from ffm.solver.paper.terms import TERMS

STAND_IN = "interior-point"
PRINTED_READINGS = ("literal", "unconditional")
# Those of SciPy's solvers that take bounds, and whether each can use a gradient
BOUNDED = {"L-BFGS-B": True, "TNC": True, "SLSQP": True, "trust-constr": True}
BOUNDED |= {"Nelder-Mead": False, "Powell": False, "COBYLA": False, "COBYQA": False}
READINGS = ("working", "dip", *PRINTED_READINGS)
RANKS = ("P", "f", "none")
# A free solver leaps out of f's basins and over P's dips, and cannot replay §5.2.1. So SciPy's
# work in a box that moves with them, and reaches this share of the whole box's width.
REACH = 0.1
LEAST_REACH = 1e-4  # crossing the box then takes 10,000 steps


def check_parameters(r: float, rho: int) -> None:
    """Of Eq. 6."""
    checks.real("r", r, above=0)
    if checks.count("rho", rho) % 2:
        raise ValueError(f"rho must be even, not {rho}")


@dataclass
class Settings:
    """The defaults are those of `method="ruls"`, which is our working reading."""

    SOLVERS: ClassVar = (STAND_IN, *SOLVERS)

    r: float = Search.r
    rho: Any = None  # the formula's own default
    b: int = Ruls.b
    m: float = Ruls.m
    delta: float = Search.delta
    eps: float = Search.eps
    B: int = Search.B
    r_growth: float = Search.r_growth
    reading: str = "working"  # of Step 5; see readings.py
    step: float = 1 / 400  # the finest step down P, as a share of the box's width
    rays: int = 32  # walks off the axes, tried when those along them fail
    sample: Any = None  # rows that replace Step 2's random points
    solver: Any = "L-BFGS-B"  # a name, or solver(h, x, low, high)
    rank: str = "P"  # what Step 5's RULS ranks its samples by; with "none" it draws none
    term: str = "hill"  # Eq. 6 adds g. The "well", our repair, subtracts it
    reach: Any = None  # a share of the box. SciPy's solvers get REACH, and the others are free
    ruls: bool = True
    filled: Callable[..., Any] | None = None  # in place of Eq. 6
    descent_maxfun: Any = MOST_CALLS  # the stand-in's limit on the calls of one descent
    directions: str | None = None  # that Step 5 tries in a cycle. The default suits the reading
    signs: str = "both"  # of the eⁱ
    keep_best: bool = False  # of the minimisers, where Step 6 returns the last

    @property
    def printed(self) -> bool:
        """Whether Step 5 is read as the paper prints it."""
        return self.reading in PRINTED_READINGS

    @property
    def formula(self) -> Callable[..., Any]:
        return TERMS[self.term] if self.filled is None else self.filled

    @property
    def bound_formula(self) -> Formula:
        return self.formula if self.rho is None else partial(self.formula, rho=self.rho)

    def __post_init__(self) -> None:
        self.r = checks.real("r", self.r, above=0)
        self.b = checks.count("b", self.b)
        self.B = checks.count("B", self.B)
        self.rays = checks.count("rays", self.rays, least=0)
        self.m = checks.real("m", self.m, above=1)
        self.delta = checks.real("delta", self.delta, above=0)
        self.r_growth = checks.real("r_growth", self.r_growth, above=0)
        self.step = checks.real("step", self.step, above=0, most=1)
        self.ruls = checks.flag("ruls", self.ruls)
        if checks.real("eps", self.eps) < 0:
            raise ValueError(f"eps must not be negative, not {self.eps}")
        checks.one_of("reading", self.reading, READINGS)
        checks.one_of("rank", self.rank, RANKS)
        checks.one_of("term", self.term, TERMS)
        if self.directions is None:
            self.directions = "one" if self.reading == "unconditional" else "all"
        checks.one_of("directions", self.directions, ("all", "one"))
        checks.one_of("signs", self.signs, SIGNS)
        self.keep_best = checks.flag("keep_best", self.keep_best)
        self._check_filled()
        self._check_solver()

    def _check_filled(self) -> None:
        own = parameters_of(self.formula).get("rho") if callable(self.formula) else None
        if self.rho is None and own:
            self.rho = RHO if own.default is own.empty else own.default
        elif self.rho is not None and own:
            checks.real("rho", self.rho)
        if self.formula in TERMS.values():
            check_parameters(self.r, self.rho)
            self.rho = int(self.rho)
        if self.filled is None:
            return
        rho = {"rho": self.rho} if own else {}
        if not (callable(self.filled) and takes(self.filled, *[None] * 5, **rho)):
            raise TypeError(
                f"filled must be a function P(x, fx, x_star, f_star, r), not {self.filled!r}"
            )
        if self.rho is not None and not own:
            raise TypeError("rho is given, but filled has no argument of that name")
        if self.term != Settings.term:
            raise TypeError("give filled or term, not both: each replaces Eq. 6")

    def _check_solver(self) -> None:
        if not callable(self.solver):
            names = {name.lower(): name for name in self.SOLVERS}
            self.solver = names.get(str(self.solver).lower(), self.solver)
            checks.one_of("solver, unless a function,", self.solver, self.SOLVERS)
        elif not takes(self.solver, *[None] * 4):
            raise TypeError(f"solver must take (h, x, low, high), and {self.solver!r} does not")
        if checks.unlimited(self.descent_maxfun):
            self.descent_maxfun = math.inf
        else:
            self.descent_maxfun = checks.count("descent_maxfun", self.descent_maxfun)
        if self.descent_maxfun != MOST_CALLS and self.solver != STAND_IN:
            raise TypeError(f"descent_maxfun limits only the solver {STAND_IN!r}")
        if self.reach is None:
            self.reach = math.inf if callable(self.solver) or self.solver == STAND_IN else REACH
        elif not checks.unlimited(self.reach):
            self.reach = checks.real("reach", self.reach, above=0)
            if self.reach < LEAST_REACH:
                raise ValueError(f"reach must be at least {LEAST_REACH:g}, not {self.reach}")
            if callable(self.solver):
                raise TypeError("reach cannot limit a solver of your own: limit its steps there")


@dataclass
class ConventionalSettings(Settings):
    ruls: bool = False


@dataclass
class PaperSettings(Settings):
    """The defaults are the printed algorithm."""

    SOLVERS: ClassVar = (STAND_IN, *BOUNDED)

    reading: str = "literal"
    solver: Any = STAND_IN

    def __post_init__(self) -> None:
        checks.one_of("reading", self.reading, PRINTED_READINGS)
        if self.solver != STAND_IN:
            if not checks.unlimited(self.reach):
                raise TypeError(f"reach limits only the solver {STAND_IN!r}")
            self.reach = math.inf
        super().__post_init__()
