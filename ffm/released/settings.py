"""`ffm.settings`, whose `Variant` had two more switches, and took a filled function as a class."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ffm.cycle import Search
from ffm.filled import Filled
from ffm.notation import Array, Function
from ffm.released.filled import AsFunction, FilledFunction
from ffm.solver.core.scipy_habits import takes
from ffm.solver.paper.settings import Settings as Settings
from ffm.solver.paper.terms import FilledGradient
from ffm.study import variants


@dataclass(frozen=True)
class Variant(variants.Variant):
    confined: bool = True  # False frees the local solver on P alone
    ruls_on_filled: bool = True  # False is rank="none"

    def __post_init__(self) -> None:
        filled: Any = self.filled
        if filled is FilledFunction:
            object.__setattr__(self, "filled", None)
        elif filled and not takes(filled, *[None] * 5):
            object.__setattr__(self, "filled", AsFunction(filled))

    def on(self, settings: Settings) -> Settings:
        return replace(super().on(settings), rank=settings.rank if self.ruls_on_filled else "none")

    def filled_gradient(self, settings: Settings) -> FilledGradient | None:
        if isinstance(self.filled, AsFunction) and self.takes_formula(settings):
            return partial(self.filled.gradient, settings.rho)
        return super().filled_gradient(settings)

    def change(self, settings: Settings, search: Search, descents: Any) -> None:
        def free_on_P(h: Function, x: Array, low: Array, high: Array) -> Any:
            descents.reach = math.inf if isinstance(h, Filled) else settings.reach
            return descents(h, x, low, high)

        super().change(settings, search, descents)
        if not self.confined:
            search.solver = free_on_P
