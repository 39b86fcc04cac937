"""The record of a run, in the user's variables."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, Literal

from ffm.core.checks import Array

Kind = Literal["sample", "start", "minimum", "escape", "dead end"]


@dataclass(frozen=True)
class Step:
    """One event of a run.

    sample   `x` is the best of the random `points`. If RULS drew them, `size` is its a.
    start    A local search on f begins at `x`.
    minimum  That search converged to `x`.
    escape   Descending P led to `x`, the next start, by way of `points`. `size` is r.
             The adaptive method keeps only the two ends of a round of walks, and no size.
    dead end The same, for a literal descent of P that ended no lower than x*.
    """

    kind: Kind
    x: Array
    fun: float
    nfev: int
    points: Array | None = None
    size: float | None = None


@dataclass(repr=False)
class Trace:
    bounds: Array
    steps: list[Step] = field(default_factory=list)
    improvements: list[tuple[int, float]] = field(default_factory=list)  # (nfev, best f)
    calls: Counter[str] = field(default_factory=Counter)  # by phase
    solver_steps: Counter[str] = field(default_factory=Counter)  # the paper's solver's, likewise

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"solver_steps": Counter()} | state)  # the first format lacks it

    def of_kind(self, kind: Kind) -> list[Step]:
        return [step for step in self.steps if step.kind == kind]

    def tolist(self) -> dict[str, Any]:
        """Plain data, under the name that JSON encoders written for NumPy's arrays call."""
        steps = [
            {name: v.tolist() if hasattr(v, "tolist") else v for name, v in vars(step).items()}
            for step in self.steps
        ]
        return vars(self) | {"bounds": self.bounds.tolist(), "steps": steps}

    def __repr__(self) -> str:
        return f"<Trace of {len(self.steps)} steps>"
