"""One run of one solver, under the rules that all share."""

import itertools
import math
import time
import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from ffm.core.checks import Array
from ffm.study.benchmark.solvers import SOLVERS, Attempt, Finished
from ffm.study.benchmark.suites import Case, Instance, instance
from ffm.study.parallel import seed_for
from ffm.study.stats import solved_level

BUDGET = 1000  # calls for each variable


class Referee:
    """Counts and times the calls, and ends the run when it is solved or out of budget."""

    def __init__(self, problem: Instance, budget: int) -> None:
        self.problem, self.budget, self.level = problem, budget, solved_level(problem.minimum)
        self.calls, self.best, self.seconds = 0, math.inf, 0.0

    def __call__(self, x: Array) -> float:
        began = time.perf_counter()
        value = float(self.problem.f(np.clip(x, *self.problem.bounds.T)))
        self.calls += 1
        self.best = min(self.best, value)
        self.seconds += time.perf_counter() - began
        if self.best <= self.level or self.calls >= self.budget:
            raise Finished
        return value


def one_row(task: tuple[str, Case, int]) -> dict[str, Any]:
    solver, case, seed = task
    problem = instance(case, seed)
    referee = Referee(problem, BUDGET * case.n)
    rng = np.random.default_rng(seed_for(seed, "solver", *case))
    began = time.perf_counter()
    with suppress(Finished), warnings.catch_warnings(action="ignore"):
        for restarts in itertools.count():
            SOLVERS[solver](Attempt(referee, problem.bounds, referee.budget, rng, restarts))
    own_seconds = time.perf_counter() - began - referee.seconds
    return {
        "solver": solver,
        **case._asdict(),
        "solved": referee.best <= referee.level,
        "fun": float(f"{referee.best - problem.minimum:.3g}"),
        "nfev": referee.calls,
        "own_microseconds": round(1e6 * own_seconds),
    }
