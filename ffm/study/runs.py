"""Seeded runs of the paper's methods, one row each."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from scipy.optimize import OptimizeResult

import ffm
from ffm.api import METHODS, Method
from ffm.core import checks
from ffm.core.box import Box, read_bounds
from ffm.core.calling import Many, as_columns
from ffm.core.limits import Limits
from ffm.core.objective import Objective
from ffm.filled import TERMS, FilledFunction
from ffm.problems import Problem
from ffm.settings import Settings
from ffm.status import Status
from ffm.study.experiment import PAPER_METHODS
from ffm.study.experiment import Experiment as Experiment
from ffm.study.output import files
from ffm.study.rows import PHASES as PHASES
from ffm.study.rows import as_row
from ffm.study.running import store
from ffm.study.running.seeds import seed_for
from ffm.study.variants import watched

Key = tuple[str, int, int]
CHECKED = 1 / 3  # the share of each experiment's runs that `make test` redoes
LEAST_CHECKED = 10  # with fewer, a problem whose every run had changed might pass for chance


class Run(NamedTuple):
    experiment: Experiment
    seed: int
    number: int
    own: str  # the experiment's identity
    kin: str  # the same, whatever g

    def key(self, identity: str) -> Key:
        return identity, self.seed, self.number


class Done(NamedTuple):
    own: str
    row: dict[str, Any]
    g_acted: bool

    def serves(self, run: Run) -> bool:
        return self.own == run.own or not self.g_acted


def repeat(
    experiments: Iterable[Experiment], seed: int, runs: int = 1, bar: str = ""
) -> pd.DataFrame:
    """Run k of a problem has the same seed under every setting, so comparisons are paired.

    A run that the same command has done already is not done again.
    """
    runs, plan = checks.count("runs", runs), []
    for experiment in experiments:
        count = math.ceil(round(runs * experiment.share, 6))
        count = checked(count, experiment.problem.n) if files.checking() else count
        own = experiment.identity()
        kin = experiment.without_g().identity() if experiment.has_a_bowl() else own
        plan += [Run(experiment, seed, run, own, kin) for run in range(count)]
    # Until g acts, kindred experiments make the very same calls. So one run of each kin comes
    # first, and stands for the others if g never acted in it.
    firsts: dict[Key, Run] = {}
    for run in plan:
        firsts.setdefault(run.key(run.kin), run)
    done = store.results(_first_of_its_kin, firsts, bar)
    others = {run.key(run.own): run for run in plan if not done[run.key(run.kin)].serves(run)}
    rows = store.results(_one_row, others, bar and f"{bar}, where g acts")
    return pd.DataFrame(
        {"problem": run.experiment.problem.name, **run.experiment.labels, "run": run.number}
        | (rows.get(run.key(run.own)) or done[run.key(run.kin)].row)
        for run in plan
    )


def checked(runs: int, n: int) -> int:
    """In one variable runs are so quick that all are redone."""
    return runs if n == 1 else min(max(math.ceil(runs * CHECKED), LEAST_CHECKED), runs)


def one_run(experiment: Experiment, seed: int, run: int) -> OptimizeResult:
    problem, options = experiment.problem, experiment.options
    if options.get("method") in PAPER_METHODS:
        options = options | {"method": Method(Settings, partial(_cycle, experiment))}
    return ffm.minimize(problem, problem.bounds, rng=seed_for(seed, problem.name, run), **options)


def _cycle(experiment: Experiment, objective: Objective, *arguments: Any) -> Status:
    if experiment.settings():  # so no limit on calls can fall within a batch
        objective.many = _in_columns(experiment.problem)
    method = METHODS[experiment.options["method"]]
    return method.run(objective, *arguments, variant=experiment.variant)


def counted(problem: Problem, limits: Limits | None = None, jac: Any = None) -> Objective:
    box = Box(*read_bounds(problem.bounds))
    return Objective(problem, box, limits, jac=jac or False, many=_in_columns(problem))


def _in_columns(problem: Problem) -> Many | None:
    """From three variables up it is quicker to take a gradient's differences in one array."""
    return partial(as_columns, problem) if problem.n > 2 else None


def _one_row(run: Run) -> dict[str, Any]:
    return as_row(run.experiment.problem, one_run(run.experiment, run.seed, run.number))


def _first_of_its_kin(run: Run) -> Done:
    experiment, met = run.experiment, list[float]()
    if not experiment.has_a_bowl():
        return Done(run.own, _one_row(run), g_acted=True)
    filled: Any = experiment.variant.filled
    if filled is FilledFunction:
        filled = TERMS[experiment.options.get("term", Settings.term)]
    variant = replace(experiment.variant, filled=watched(filled, met))
    row = _one_row(run._replace(experiment=replace(experiment, variant=variant)))
    return Done(run.own, row, g_acted=bool(met))
