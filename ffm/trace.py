"""The record of a run, in the user's variables."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ffm.notation import Array

Kind = Literal["sample", "start", "minimum", "escape", "dead end"]
SAME_MINIMUM = 1e-3  # of the box's width, in every variable
Record = Callable[..., None]  # is told of each `Step`: its kind and x, and any points and size


def ignore(*_: Any) -> None:
    """A `Record` that keeps nothing."""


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


class Cycle(NamedTuple):
    k: int
    start: Array  # of the descent of f
    x_star: Array
    f_star: float
    escape: Array | None  # where a descent of P then led, if any did
    calls: int  # in this cycle


class Table(list[Cycle]):
    """It prints in columns, and `pandas.DataFrame` takes it."""

    def __repr__(self) -> str:
        largest = max((abs(x).max() for row in self for x in (row.start, row.x_star)), default=0)
        form = "z.4f" if 1e-2 <= largest < 1e6 else "z.4e"  # the paper prints four decimals

        def point(x: Array | None) -> str:
            text = "none" if x is None else ", ".join(format(value, form) for value in x)
            return f"({text})" if ", " in text else text

        rows = [["k", "start", "x*", "f*", "escape", "calls"]]
        for k, start, x_star, f, escape, calls in self:
            rows += [[str(k), point(start), point(x_star), f"{f:z.6g}", point(escape), str(calls)]]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)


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

    def answer(self, keep_best: bool) -> Step:
        """The last minimiser, which Step 6 returns, or else the lowest."""
        minima = self.of_kind("minimum")
        return min(minima, key=lambda step: step.fun) if keep_best else minima[-1]

    def table(self) -> Table:
        """A row for each descent of f that ended. The last has all the calls that came after."""
        rows, start, counted = Table(), None, 0
        for step in self.steps:
            if step.kind == "start":
                start = step.x
            elif step.kind == "minimum":
                began = step.x if start is None else start
                rows.append(Cycle(len(rows) + 1, began, step.x, step.fun, None, 0))
                start = None
            elif step.kind == "escape" and rows:
                rows[-1] = rows[-1]._replace(escape=step.x)
            if step.kind in ("minimum", "escape", "dead end") and rows:
                rows[-1] = rows[-1]._replace(calls=rows[-1].calls + step.nfev - counted)
                counted = step.nfev
        if rows:
            rows[-1] = rows[-1]._replace(calls=rows[-1].calls + self.calls.total() - counted)
        return rows

    def tolist(self) -> dict[str, Any]:
        """Plain data, under the name that JSON encoders written for NumPy's arrays call."""
        steps = [
            {name: v.tolist() if hasattr(v, "tolist") else v for name, v in vars(step).items()}
            for step in self.steps
        ]
        return vars(self) | {"bounds": self.bounds.tolist(), "steps": steps}

    def __repr__(self) -> str:
        return f"<Trace of {len(self.steps)} steps>"
