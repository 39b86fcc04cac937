"""What to run on a problem, and which experiments make the same runs."""

import uuid
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from importlib.util import find_spec
from typing import Any

from ffm.problems import PROBLEMS, Problem
from ffm.solver.api import PAPER_METHODS, minimize
from ffm.solver.paper.settings import STAND_IN, Settings
from ffm.study import active_set
from ffm.study.own_formula import OwnFormula
from ffm.study.variants import BOWLS, EARLIER, Variant, bowl
from ffm.twenty import TWENTY

KNOWN = PROBLEMS | TWENTY
OUR_FORMULAS = (*BOWLS, *EARLIER.values())
OF_G = ("r", "rho", "r_growth", "term", "filled")  # these bear only on the lower region
HAS_NUMBA = find_spec("numba") is not None  # an environment made for an earlier release has none
OPTIONS = {field.name for field in fields(Settings)}


@dataclass(frozen=True)
class Experiment:
    problem: Problem
    options: dict[str, Any]  # for ffm.minimize
    labels: dict[str, Any] = field(default_factory=dict)  # the columns that tell it from others
    variant: Variant = field(default_factory=Variant)
    share: float = 1  # of the usual number of runs: less where they are slow

    @cached_property
    def settings(self) -> Settings | None:
        """None if the options go beyond those of the paper's methods."""
        rest = {k: v for k, v in self.options.items() if k not in ("method", "jac", "target")}
        if self.options.get("method") not in PAPER_METHODS or not rest.keys() <= OPTIONS:
            return None
        return self.variant.on(PAPER_METHODS[self.options["method"]].options(**rest))

    @cached_property
    def is_ours(self) -> bool:
        """Whether all its code is in `ffm`. The store knows no other."""
        return self._is_ours_but_for_p and self._formula in OUR_FORMULAS

    @cached_property
    def can_be_compiled(self) -> bool:
        """So it can if the stand-in makes every descent, by its own differences."""
        settings, formula = self.settings, self._formula
        if not (HAS_NUMBA and self._is_ours_but_for_p and settings):
            return False
        if type(self.variant) is not Variant or settings.solver != STAND_IN:
            return False
        if self.options.get("jac") or self.variant.takes_formula(settings) or not settings.printed:
            return False
        return self.is_ours or (isinstance(formula, OwnFormula) and formula.compiled is not None)

    @property
    def _formula(self) -> Any:
        return self.settings and self.settings.formula

    @property
    def _is_ours_but_for_p(self) -> bool:
        problem, settings = self.problem, self.settings
        return (
            KNOWN.get(problem.name) is problem
            and self.options.get("jac") in (None, problem.gradient)
            and settings is not None
            and (settings.solver is active_set.descend or not callable(settings.solver))
            and settings.sample is None
        )

    def identity(self) -> str:
        """The same for all experiments that make the same runs, where we can tell."""
        if not (self.is_ours and self.settings):
            return uuid.uuid4().hex
        solver = getattr(self.settings.solver, "__module__", self.settings.solver)
        by_name = {"filled": self.settings.formula.__name__, "solver": solver}
        settings = vars(self.settings) | by_name
        others = self.options.get("jac") is None, self.options.get("target")
        return repr((self.problem.name, *others, settings, replace(self.variant, filled=None)))

    def without_g(self) -> "Experiment":
        options = {k: v for k, v in self.options.items() if k not in OF_G}
        return replace(self, options=options, variant=replace(self.variant, filled=bowl))

    def has_a_bowl(self) -> bool:
        return self._formula in BOWLS

    def __reduce__(self) -> tuple[Any, ...]:
        """A problem to compile travels by its name, so that a worker does that only once."""
        rest = self.options, self.labels, self.variant, self.share
        if self.can_be_compiled:
            return _on_known_problem, (self.problem.name, *rest)
        return Experiment, (self.problem, *rest)


def repeated(call: partial[Any], runs: float, **labels: Any) -> Experiment:
    """So many runs of `partial(ffm.minimize, f, f.bounds, …)`. Each label becomes a column."""
    if not (isinstance(call, partial) and call.func is minimize and len(call.args) == 2):
        raise TypeError(f"the call must be partial(ffm.minimize, f, f.bounds, …), not {call!r}")
    problem, bounds = call.args
    if not isinstance(problem, Problem) or bounds != problem.bounds:
        raise TypeError("f must be a Problem, with its own bounds, so that success can be judged")
    if "rng" in call.keywords:
        raise TypeError("leave rng out of the call: each run gets a seed of its own")
    return Experiment(problem, call.keywords, labels, share=runs)


def _on_known_problem(name: str, *rest: Any) -> Experiment:
    return Experiment(KNOWN[name], *rest)
