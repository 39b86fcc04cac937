"""The options of `method="paper"`. The paper's own files hold the defaults of its constants."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ffm.cycle import Search
from ffm.filled import RHO, eq6
from ffm.formulas import well
from ffm.interior_point import MOST_CALLS
from ffm.notation import Array, Formula, Rng
from ffm.ruls import Conventional, Ruls
from ffm.solver.core import checks
from ffm.solver.core.scipy_habits import signature_of, takes
from ffm.solver.paper.readings import RANKINGS, SIGNS, Step5

OUR_FMINCON = "interior-point"
WITH_GRADIENT = (OUR_FMINCON, "L-BFGS-B", "TNC", "SLSQP", "trust-constr")
SOLVERS = (*WITH_GRADIENT, "Nelder-Mead", "Powell", "COBYLA", "COBYQA")  # all that take bounds
TERMS = {"hill": eq6, "well": well}
LEAST_REACH = 1e-4  # crossing the box then takes 10,000 steps


@dataclass
class Settings:
    r: float = Search.r
    rho: Any = None  # the formula's own default
    b: int = Ruls.b
    m: float = Ruls.m
    delta: float = Search.delta
    eps: float = Search.eps
    B: int = Search.B
    r_growth: float = Search.r_growth
    ruls: bool = True
    sample: Any = None  # rows that replace Step 2's random points
    filled: Callable[..., Any] | None = None  # in place of Eq. 6
    term: str = "hill"
    solver: Any = OUR_FMINCON  # a name, or solver(h, x, low, high)
    reach: Any = None
    descent_maxfun: Any = MOST_CALLS
    # Step 5, as readings.py has it
    reading: str = "literal"
    rank: str = "P"
    directions: str | None = None  # the default suits the reading
    signs: str = "both"
    keep_best: bool = False  # of the minimisers, where Step 6 returns the last

    @property
    def formula(self) -> Callable[..., Any]:
        return TERMS[self.term] if self.filled is None else self.filled

    @property
    def bound_formula(self) -> Formula:
        return self.formula if self.rho is None else partial(self.formula, rho=self.rho)

    def search(self, parts: Any, low: Array, high: Array, rng: Rng) -> Search:
        """`parts` has the cycle's `f`, `filled`, `solver` and `record`, and RULS's `values`."""
        kind = RANKINGS[self.rank] if self.ruls else Conventional
        ruls = kind(low, high, rng, self.b, self.m, parts.values, parts.record)
        step_1 = {name: getattr(self, name) for name in ("eps", "B", "r", "r_growth", "delta")}
        search = Search(parts.f, low, high, ruls, parts.filled, parts.solver, **step_1)
        search.record = parts.record
        if (self.signs, self.directions, self.reading) != ("both", "all", "literal"):
            continues = self.reading == "unconditional"
            search.escape = Step5(SIGNS[self.signs], self.directions == "all", continues)
        return search

    def __post_init__(self) -> None:
        for name, least in {"r": 0, "m": 1, "delta": 0, "r_growth": 0}.items():
            setattr(self, name, checks.real(name, getattr(self, name), above=least))
        self.b, self.B = checks.count("b", self.b), checks.count("B", self.B)
        self.ruls = checks.flag("ruls", self.ruls)
        self.keep_best = checks.flag("keep_best", self.keep_best)
        checks.real("eps", self.eps, least=0)
        checks.one_of("reading", self.reading, ("literal", "unconditional"))
        if self.directions is None:
            self.directions = "one" if self.reading == "unconditional" else "all"
        checks.one_of("directions", self.directions, ("all", "one"))
        checks.one_of("signs", self.signs, SIGNS)
        checks.one_of("rank", self.rank, RANKINGS)
        checks.one_of("term", self.term, TERMS)
        self._check_filled()
        self._check_solver()

    def refuse_idle(self, options: dict[str, Any]) -> None:
        """An option that would change nothing is more likely a mistake than a wish."""
        given = {name for name, value in options.items() if value is not None}
        ours = self.solver == OUR_FMINCON
        reasons = {
            "b m rank": not self.ruls and "with ruls=False",
            "term": self.filled is not None and "beside filled, which also replaces Eq. 6",
            "reach descent_maxfun": not ours and f"with any solver but {OUR_FMINCON!r}",
            "jac": self.solver not in WITH_GRADIENT and "with a solver that takes no gradient",
            "tol": "eps" in given and "beside eps, which is another name for it",
        }
        for names, reason in reasons.items():
            if reason and (idle := sorted(given.intersection(names.split()))):
                raise TypeError(f"{idle[0]} has no effect {reason}")

    def _check_filled(self) -> None:
        own = signature_of(self.formula).parameters.get("rho")
        rho = {"rho": self.rho} if own else {}
        if not takes(self.formula, *[None] * 5, **rho):
            wanted = "a function P(x, fx, x_star, f_star, r)"
            raise TypeError(f"filled must be {wanted}, not {self.filled!r}")
        if self.rho is None:
            self.rho = own and (RHO if own.default is own.empty else own.default)
        elif not own:
            raise TypeError("rho is given, but filled has no argument of that name")
        elif self.formula not in TERMS.values():
            checks.real("rho", self.rho)
        elif checks.count("rho", self.rho) % 2:
            raise ValueError(f"rho must be even, not {self.rho}")

    def _check_solver(self) -> None:
        if not callable(self.solver):
            names = {name.lower(): name for name in SOLVERS}  # as SciPy ignores case
            self.solver = names.get(str(self.solver).lower(), self.solver)
            checks.one_of("solver, unless a function,", self.solver, SOLVERS)
        elif not takes(self.solver, *[None] * 4):
            raise TypeError(f"solver must take (h, x, low, high), and {self.solver!r} does not")
        self.descent_maxfun = checks.limit("descent_maxfun", self.descent_maxfun)
        self.reach = checks.limit("reach", self.reach, checks.real, least=LEAST_REACH)
