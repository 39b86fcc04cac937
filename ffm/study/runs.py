"""Seeded runs of the paper's methods, one row each."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

import ffm
from ffm.core import checks
from ffm.problems import Problem
from ffm.study import parallel
from ffm.study.files import point_text
from ffm.study.stats import solved_level

PHASES = ("sample", "local", "filled")


@dataclass(frozen=True)
class Experiment:
    problem: Problem
    options: dict[str, Any]  # for ffm.minimize
    labels: dict[str, Any] = field(default_factory=dict)  # the columns that tell it from others


def repeat(experiments: Iterable[Experiment], seed: int, runs: int) -> pd.DataFrame:
    """Run k of a problem has the same seed under every setting, so comparisons are paired."""
    runs = checks.count("runs", runs)
    tasks = [(experiment, seed, run) for experiment in experiments for run in range(runs)]
    return pd.DataFrame(parallel.each(_one_row, tasks))


def _one_row(task: tuple[Experiment, int, int]) -> dict[str, Any]:
    experiment, seed, run = task
    problem = experiment.problem
    rng = parallel.seed_for(seed, problem.name, run)
    result = ffm.minimize(problem, problem.bounds, rng=rng, **experiment.options)
    return {
        "problem": problem.name,
        **experiment.labels,
        "run": run,
        "solved": result.fun <= solved_level(problem.minimum),
        "fun": result.fun,
        "nfev": result.nfev,
        "njev": result.njev,
        "nit": result.nit,
        **{f"{phase}_calls": result.trace.calls[phase] for phase in PHASES},
        "x": point_text(result.x, 6),
    }
