"""What to run on a problem, and which experiments make the same runs."""

import uuid
from dataclasses import dataclass, field, fields, replace
from typing import Any

from ffm.filled import FilledFunction
from ffm.problems import PROBLEMS, Problem
from ffm.settings import Settings, Variant
from ffm.study.twenty import TWENTY
from ffm.study.variants import Bowl, Jumping, Kinked

KNOWN = PROBLEMS | TWENTY
PAPER_METHODS = ("ruls", "conventional")
# These are all the bare bowl wherever f ≥ f(x*), and the options bear on nothing but the rest.
BOWLS = (FilledFunction, Bowl, Kinked, Jumping)
OF_G = ("r", "rho", "r_growth", "term")


@dataclass(frozen=True)
class Experiment:
    problem: Problem
    options: dict[str, Any]  # for ffm.minimize
    labels: dict[str, Any] = field(default_factory=dict)  # the columns that tell it from others
    variant: Variant = field(default_factory=Variant)
    share: float = 1  # of the usual number of runs: less where they are slow

    def settings(self) -> Settings | None:
        """None if the options go beyond those of the paper's methods."""
        rest = {k: v for k, v in self.options.items() if k not in ("method", "jac", "target")}
        ours = self.options.get("method") in PAPER_METHODS
        return (
            Settings(**rest) if ours and rest.keys() <= {f.name for f in fields(Settings)} else None
        )

    def identity(self) -> str:
        """The same for all experiments that make the same runs, where we can tell."""
        problem, jac = self.problem, self.options.get("jac")
        known = KNOWN.get(problem.name) is problem and jac in (None, problem.gradient)
        known &= self.variant.filled.__module__.startswith("ffm.")  # the store knows no other code
        if not (known and (settings := self.settings()) and settings.sample is None):
            return uuid.uuid4().hex
        method, target = self.options["method"], self.options.get("target")
        return repr((problem.name, method, jac is None, target, settings, self.variant))

    def without_g(self) -> "Experiment":
        options = {k: v for k, v in self.options.items() if k not in OF_G}
        return replace(self, options=options, variant=replace(self.variant, filled=Bowl))

    def has_a_bowl(self) -> bool:
        return self.variant.filled in BOWLS and self.settings() is not None
