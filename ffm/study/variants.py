"""Parts that the controls and the other readings give the cycle, and `ffm.minimize` does not."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ffm.cycle import Search
from ffm.filled import Filled, eq6
from ffm.notation import Array, Formula
from ffm.solver.paper import readings, terms
from ffm.solver.paper.settings import STAND_IN, Settings
from ffm.solver.paper.walking import PASSES, Walks
from ffm.study import earlier


def bowl(x: Array, fx: float, x_star: Array, f_star: float, r: float, rho: float = 2) -> float:
    """Eq. 6 with g = 0, which leaves −‖x − x*‖²."""
    return eq6(x, f_star, x_star, f_star, r, rho)


def kinked(x: Array, fx: float, x_star: Array, f_star: float, r: float, rho: float = 2) -> float:
    """g(t) = r·arctan|t| for t < 0: continuous, but not differentiable at 0."""
    return eq6(x, fx, x_star, f_star, r, 1.0)


def jumping(x: Array, fx: float, x_star: Array, f_star: float, r: float, rho: float = 2) -> float:
    """Eq. 6 with r added to g wherever t < 0, so that it is not even continuous."""
    return eq6(x, fx, x_star, f_star, r, rho) + (r if fx < f_star else 0.0)


# Eqs. 2 and 3 need r + f(x*) > 0, so here the cycle's r is that sum. In Eqs. 4 and 5 it is a.
# Beyond a pole or an overflow each is +inf.
def eq2(x: Array, fx: float, x_star: Array, f_star: float, r: float, rho: float = 1) -> float:
    t = fx - f_star
    return _finite(earlier.P(_distance(x, x_star), t, r, rho)) if r + t > 0 else math.inf


def eq3(x: Array, fx: float, x_star: Array, f_star: float, r: float, rho: float = 1) -> float:
    return _finite(earlier.G(_distance(x, x_star), fx - f_star, r, rho, 2))


def eq4(x: Array, fx: float, x_star: Array, f_star: float, r: float, rho: float = 0) -> float:
    return _finite(earlier.Q(_distance(x, x_star), fx - f_star, 0.0, r))


def eq5(x: Array, fx: float, x_star: Array, f_star: float, r: float, rho: float = 0) -> float:
    return _finite(earlier.H(_distance(x, x_star), fx - f_star, 0.0, r))


def _distance(x: Array, y: Array) -> Any:
    return np.sqrt((x - y).dot(x - y))


def _finite(value: float) -> float:
    return value if math.isfinite(value) else math.inf


EARLIER = {2: eq2, 3: eq3, 4: eq4, 5: eq5}
BOWLS = (eq6, terms.well, bowl, kinked, jumping)  # each is the bare bowl wherever f ≥ f(x*)


@dataclass(frozen=True)
class Variant:
    filled: Callable[..., Any] | None = None  # in place of the option
    keep_first_lower: bool = False  # end a solver's descent of P at the first lower f
    passes: int = len(PASSES)  # of ever finer walks
    reach: float | None = None  # in place of the option
    signs: tuple[int, ...] = (-1, 1)  # of the eⁱ that the solver starts along
    one_direction: bool | None = None  # a cycle. Unless set, only the unconditional reading does so
    edge: float = 0  # by how much f(x′) may exceed f(x*) and still count as an escape
    by_differences: bool | None = None  # for ∇P. Unless set, only the stand-in takes them
    damped: bool = True  # False makes the stand-in skip an update of its Hessian that it would damp

    def on(self, settings: Settings) -> Settings:
        if self.filled:
            settings = replace(settings, filled=self.filled, term=Settings.term)
        return replace(settings, reach=self.reach) if self.reach else settings

    def takes_formula(self, settings: Settings) -> bool:
        """For ∇P, if there is one."""
        usually = settings.solver != STAND_IN
        return usually if self.by_differences is None else not self.by_differences

    def filled_gradient(self, settings: Settings) -> terms.FilledGradient | None:
        formula = settings.formula
        if not (self.takes_formula(settings) and formula in BOWLS):
            return None
        sign = 0 if formula is bowl else -1 if formula is terms.well else 1
        return terms.gradient_of(sign, 1 if formula is kinked else settings.rho)

    def change(self, settings: Settings, search: Search, descents: Any) -> None:
        """Gives the search its parts. `descents` is its local solver, plain or compiled."""
        descents.filled_gradient = self.filled_gradient(settings)
        descents.leaves_when_lower = self.keep_first_lower
        descents.damping *= self.damped
        goes_on = settings.reading == "unconditional"
        just_one = goes_on if self.one_direction is None else self.one_direction
        if not settings.printed:
            search.escape = Walks(descents, settings, self.passes)
        elif (self.signs, just_one, self.edge) != ((-1, 1), goes_on, 0):
            search.escape = OtherStep5(self.signs, just_one, goes_on, self.edge)


@dataclass(frozen=True)
class OtherStep5:
    signs: tuple[int, ...]
    just_one: bool
    goes_on: bool  # from the last x′, if none is lower
    edge: float

    def __call__(self, search: Search, P: Filled) -> Array | None:
        ways = [
            (i, x) for i, sign, x in search.ways_out(P.x_star, search.axis) if sign in self.signs
        ]
        if self.just_one or self.goes_on:
            ways = [(0, x) for x in readings.in_turn(search, P, self.signs)]
            ways = ways[:1] if self.just_one else ways
        for i, x in ways:
            x_prime = search.descend_filled(P, x)
            if search.f(x_prime) < P.f_star + self.edge or (self.goes_on and x is ways[-1][1]):
                search.axis = i + 1
                return x_prime
            search.record("dead end", x_prime)
        return None


WITHOUT_G = Variant(bowl)

# The names by which released notebooks know these
Bowl, Kinked, Jumping = bowl, kinked, jumping


def Equation(number: int, rho: float = 1.0) -> Formula:
    return lambda x, fx, x_star, f_star, r: EARLIER[number](x, fx, x_star, f_star, r, rho)
