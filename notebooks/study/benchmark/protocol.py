"""One run of one solver, under the rules that all share."""

import itertools
import math
import time
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from ffm.experiment import seed_for
from ffm.notation import Array
from ffm.problems import solved_level
from study.benchmark.fits import FITS
from study.benchmark.scores import BUDGET
from study.benchmark.solvers import DEFAULT_CALLS, SOLVERS, Attempt, Finished
from study.benchmark.suites import Case, instance

SHORT_BUDGETS = 30, 100  # evaluations for each variable, for a costly function
DEFAULT_CAP = 10_000  # likewise, for one default call
TARGETS = np.logspace(2, -8, 51)  # COCO's, for f − f*


class Referee:
    """Counts and times the calls. It ends a race when nothing is left to gain or to spend."""

    def __init__(self, case: Case, seed: int, race: bool) -> None:
        self.problem = problem = instance(case, seed)
        self._low, self._high = np.transpose(problem.bounds).copy()
        # A sum of squares has no natural unit, so its accuracy is relative alone.
        fit = case.suite in FITS
        self.level = problem.minimum * (1 + 1e-6) if fit else solved_level(problem)
        goal = problem.minimum + TARGETS[-1] if case.suite == "bbob" else self.level
        self.goal, self.budget = (
            (goal, BUDGET * case.n) if race else (-math.inf, DEFAULT_CAP * case.n)
        )
        self.calls, self.solved_at, self.best, self.seconds = 0, 0, math.inf, 0.0
        self.records: list[tuple[int, float]] = []  # (calls, best)
        self.rng = np.random.default_rng(seed_for(seed, "solver", *case))

    def attempt(self, restarts: int = 0) -> Attempt:
        return Attempt(
            self, np.array(self.problem.bounds), self.budget, self.rng, restarts, self.residuals
        )

    def __call__(self, x: Array) -> float:
        began = time.perf_counter()
        value = float(self.problem.formula(np.minimum(np.maximum(x, self._low), self._high)))
        self._count(value, began)
        # Several peers are thrown by a NaN, so each gets the infinity that it stands for.
        return value if value < math.inf else math.inf

    def residuals(self, x: Array) -> Array:
        began, fit = time.perf_counter(), self.problem.formula
        residuals: Array = fit.residuals(x)  # type: ignore[attr-defined]
        self._count(float(residuals @ residuals), began)
        return residuals

    def targets_by(self, calls: int) -> int:
        best = min((value for when, value in self.records if when <= calls), default=math.inf)
        return int((best - self.problem.minimum <= TARGETS).sum())

    def _count(self, value: float, began: float) -> None:
        self.calls += 1
        if value < self.best:
            self.best = value
            self.records.append((self.calls, value))
            self.solved_at = self.solved_at or self.calls * (value <= self.level)
        self.seconds += time.perf_counter() - began
        if self.best <= self.goal or self.calls >= self.budget:
            raise Finished


def one_row(task: tuple[str, Case, int]) -> dict[str, Any]:
    solver, case, seed = task
    referee = Referee(case, seed, race=True)
    began = time.perf_counter()
    _race(solver, referee)
    own_seconds = time.perf_counter() - began - referee.seconds
    return _row(solver, case, referee) | {
        "nfev": referee.solved_at or referee.calls,
        "own_microseconds": round(1e6 * own_seconds),
        "spent": referee.calls,
        "targets": referee.targets_by(referee.calls),
    }


def short_row(task: tuple[str, Case, int]) -> dict[str, Any]:
    """A race on a small budget, which even the slowest solver can afford."""
    solver, case, seed = task
    referee = Referee(case, seed, race=True)
    referee.budget = max(SHORT_BUDGETS) * case.n
    _race(solver, referee)
    reached = {f"targets_{each}n": referee.targets_by(each * case.n) for each in SHORT_BUDGETS}
    return _row(solver, case, referee) | {"nfev": referee.solved_at or referee.calls} | reached


def _race(solver: str, referee: Referee) -> None:
    """The solver is restarted until it is stopped."""
    with suppress(Finished), warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        for restarts in itertools.takewhile(
            lambda _: referee.best > referee.goal, range(referee.budget)
        ):
            SOLVERS[solver](referee.attempt(restarts))


def default_row(task: tuple[str, Case, int]) -> dict[str, Any]:
    """One call as a user would write it, left to stop by itself."""
    solver, case, seed = task
    referee = Referee(case, seed, race=False)
    with suppress(Finished), warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        DEFAULT_CALLS[solver](referee.attempt())
    return _row(solver, case, referee) | {"nfev": referee.calls}


def _row(solver: str, case: Case, referee: Referee) -> dict[str, Any]:
    gap = float(f"{referee.best - referee.problem.minimum:.3g}")
    return {"solver": solver, **case._asdict(), "solved": referee.best <= referee.level, "fun": gap}
