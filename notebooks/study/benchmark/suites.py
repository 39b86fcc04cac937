"""The benchmark's problems."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ffm.experiment import seed_for
from ffm.problems import PROBLEMS, Problem
from study.benchmark.families import FAMILIES
from study.benchmark.fits import FITS, Fit
from study.benchmark.wells import RADII, Wells
from study.clusters import LOWEST_ENERGIES, lennard_jones

NEAR_CENTRE = 0.15  # of the box's width, in every variable
RUNS = {
    "paper": 10,
    "bbob": 10,
    "off-axis": 10,
    "fits": 10,
    "wide-fits": 10,
    "wells": 50,
    "clusters": 5,
}
SUITES = tuple(RUNS)
WELLS = {"one well": 1, "ten wells": 10}


class Case(NamedTuple):
    suite: str
    problem: str
    n: int
    run: int


def cases() -> Iterator[Case]:
    problems = {
        "paper": [(name, problem.n) for name, problem in PROBLEMS.items()],
        "bbob": [(f"f{number}", n) for number in range(1, 25) for n in (2, 5, 10)],
        "off-axis": [(name, n) for name in FAMILIES for n in (2, 4, 8)],
        "wells": [(name, n) for name in WELLS for n in RADII],
        "clusters": [(f"{atoms} atoms", 3 * atoms) for atoms in LOWEST_ENERGIES],
    }
    for suite, models in FITS.items():
        problems[suite] = [(name, len(model.typical)) for name, model in models.items()]
    for suite, runs in RUNS.items():
        yield from (
            Case(suite, *problem, run) for problem in problems[suite] for run in range(runs)
        )


@lru_cache(maxsize=1)  # the solvers take turns at each case
def _fit(case: Case, seed: int) -> Fit:
    rng = np.random.default_rng(seed_for(seed, "instance", *case))
    return Fit(FITS[case.suite][case.problem], rng)


def instance(case: Case, seed: int) -> Problem:
    """The same for every solver."""
    rng = np.random.default_rng(seed_for(seed, "instance", *case))
    cube = np.tile([-1.0, 1.0], (case.n, 1))
    if case.suite == "paper":
        problem = PROBLEMS[case.problem]
        bounds = np.array(problem.bounds, dtype=float)
        width = bounds[:, 1] - bounds[:, 0]
        if (abs(np.array(problem.minimisers) - bounds.mean(1)) <= NEAR_CENTRE * width).all(1).any():
            bounds += (rng.uniform(-0.25, 0.25, case.n) * width)[:, None]
        return Problem(problem, bounds, problem.minimum)
    if case.suite == "off-axis":
        return Problem(FAMILIES[case.problem](case.n, rng), 5 * cube, 0.0)
    if case.suite in FITS:
        fit = _fit(case, seed)
        return Problem(fit, fit.bounds, fit.minimum)
    if case.suite == "wells":
        wells = Wells(case.n, WELLS[case.problem], rng)
        return Problem(wells, cube, wells.minimum)
    if case.suite == "clusters":
        return Problem(lennard_jones, 2 * cube, LOWEST_ENERGIES[case.n // 3])
    import ioh  # of the benchmark extra, which only this suite needs

    # Each seed has its own instances, so that tuning with other seeds never meets the benchmark's.
    number = seed % 10_000 * 100 + case.run + 1
    f: Any = ioh.get_problem(int(case.problem[1:]), instance=number, dimension=case.n)
    return Problem(f, 5 * cube, f.optimum.y)
