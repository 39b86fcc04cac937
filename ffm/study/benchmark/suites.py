"""The benchmark's problems."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ffm.core.checks import Array
from ffm.problems import PROBLEMS
from ffm.study.benchmark.families import FAMILIES, Function
from ffm.study.parallel import seed_for

NEAR_CENTRE = 0.15  # of the box's width, in every variable
SUITES = ("paper", "bbob", "off-axis")


class Case(NamedTuple):
    suite: str
    problem: str
    n: int
    run: int


class Instance(NamedTuple):
    f: Function
    bounds: Array
    minimum: float


def cases() -> Iterator[Case]:
    for name, problem in PROBLEMS.items():
        yield from (Case("paper", name, problem.n, run) for run in range(10))
    for number in range(1, 25):
        yield from (Case("bbob", f"f{number}", n, run) for n in (2, 5, 10) for run in range(2))
    for name in FAMILIES:
        yield from (Case("off-axis", name, n, run) for n in (2, 4, 8) for run in range(5))


def instance(case: Case, seed: int) -> Instance:
    """The same for every solver."""
    rng = np.random.default_rng(seed_for(seed, "instance", *case))
    if case.suite == "paper":
        problem = PROBLEMS[case.problem]
        bounds = np.array(problem.bounds, dtype=float)
        width = bounds[:, 1] - bounds[:, 0]
        if (abs(problem.minimisers - bounds.mean(1)) <= NEAR_CENTRE * width).all(1).any():
            bounds += (rng.uniform(-0.25, 0.25, case.n) * width)[:, None]
        return Instance(problem, bounds, problem.minimum)
    bounds = np.tile([-5.0, 5.0], (case.n, 1))
    if case.suite == "off-axis":
        return Instance(FAMILIES[case.problem](case.n, rng), bounds, 0.0)
    import ioh  # of the benchmark extra, which only this suite needs

    f: Any = ioh.get_problem(int(case.problem[1:]), instance=case.run + 1, dimension=case.n)
    return Instance(f, bounds, f.optimum.y)
