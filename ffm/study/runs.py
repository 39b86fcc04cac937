"""Seeded runs of the paper's methods, one row each."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

import ffm
from ffm import cycle, local
from ffm.core import checks
from ffm.core.box import Box, read_bounds
from ffm.core.calling import as_columns
from ffm.core.limits import Limits
from ffm.core.objective import Objective
from ffm.core.result import final_result
from ffm.problems import PROBLEMS, Problem
from ffm.settings import Settings, Variant
from ffm.status import Stop
from ffm.study import files, parallel, shared
from ffm.study.files import point_text
from ffm.study.stats import solved_level

PHASES = ("sample", "local", "filled")
CHECKED = 1 / 3  # the share of each experiment's runs that `make test` redoes
Row = dict[str, Any]


@dataclass(frozen=True)
class Experiment:
    problem: Problem
    options: dict[str, Any]  # for ffm.minimize
    labels: dict[str, Any] = field(default_factory=dict)  # the columns that tell it from others
    variant: Variant = field(default_factory=Variant)
    share: float = 1  # of the usual number of runs: less where they are slow

    def settings(self) -> Settings | None:
        """None if the options go beyond those of the paper's methods."""
        rest = {k: v for k, v in self.options.items() if k not in ("method", "jac")}
        ours = self.options.get("method") in ("ruls", "conventional")
        return (
            Settings(**rest) if ours and rest.keys() <= {f.name for f in fields(Settings)} else None
        )

    def identity(self) -> str | None:
        """The same for all experiments that make the same runs, where we can tell."""
        problem, jac = self.problem, self.options.get("jac")
        known = PROBLEMS.get(problem.name) is problem and jac in (None, problem.gradient)
        if not (known and (settings := self.settings()) and settings.sample is None):
            return None
        return repr((problem.name, self.options["method"], jac is None, settings, self.variant))


def repeat(experiments: Iterable[Experiment], seed: int, runs: int) -> pd.DataFrame:
    """Run k of a problem has the same seed under every setting, so comparisons are paired.

    A run that an earlier notebook of the same `make` has done is not done again.
    """
    runs, done = checks.count("runs", runs), shared.load()
    plan = []
    for i, experiment in enumerate(experiments):
        count = math.ceil(round(runs * experiment.share, 6))
        count = math.ceil(count * CHECKED) if files.checking() else count
        identity = experiment.identity() or i
        plan += [((identity, seed, run), (experiment, seed, run)) for run in range(count)]
    missing = {key: task for key, task in plan if key not in done}
    fresh = dict(
        zip(missing, parallel.each_shuffled(_one_row, list(missing.values())), strict=True)
    )
    shared.add({key: row for key, row in fresh.items() if isinstance(key[0], str)})
    done |= fresh
    return pd.DataFrame(
        {"problem": experiment.problem.name, **experiment.labels, "run": run, **done[key]}
        for key, (experiment, _, run) in plan
    )


def one_run(experiment: Experiment, seed: int, run: int) -> OptimizeResult:
    """As `ffm.minimize` would do it, but with the experiment's variant."""
    problem, options = experiment.problem, experiment.options
    rng = np.random.default_rng(parallel.seed_for(seed, problem.name, run))
    if (settings := experiment.settings()) is None:
        return ffm.minimize(problem, problem.bounds, rng=rng, **options)
    objective, use_ruls = _objective(problem, jac=options.get("jac")), options["method"] == "ruls"
    with np.errstate(all="ignore"):
        try:
            status = cycle.run(
                objective, None, rng, settings, use_ruls=use_ruls, variant=experiment.variant
            )
        except Stop as stop:
            status = stop.status
        return final_result(objective, status, had_target=False)


def multistart(rows: pd.DataFrame, seed: int) -> pd.DataFrame:
    """A control for each row: descents from random points, within the calls that the row used."""
    budgets = rows.groupby(["problem", "run"]).nfev.max()
    tasks = [(name, seed, run, budget) for (name, run), budget in budgets.items()]
    records = dict(zip(budgets.index, parallel.each_shuffled(_restarts, tasks), strict=True))
    controls = []
    for row in rows.itertuples():
        calls, fun = [r for r in records[row.problem, row.run] if r[0] <= row.nfev][-1]
        solved = fun <= solved_level(PROBLEMS[row.problem].minimum)
        controls.append({"solved": solved, "fun": fun, "nfev": calls if solved else row.nfev})
    outcome = pd.DataFrame(controls, rows.index)
    outcome = outcome.assign(last_solved=outcome.solved, last_fun=outcome.fun)
    return rows.loc[:, :"run"].join(outcome)  # type: ignore[misc]


def _restarts(task: tuple[str, int, int, int]) -> list[tuple[int, float]]:
    """Each new best value and its cost, until the budget is spent or the problem is solved."""
    name, seed, run, budget = task
    problem, rng = (
        PROBLEMS[name],
        np.random.default_rng(parallel.seed_for(seed, "multistart", name, run)),
    )
    objective = _objective(problem, Limits(maxfun=budget, target=solved_level(problem.minimum)))
    with suppress(Stop):
        while True:
            x = rng.uniform(objective.box.lower, objective.box.upper)
            local.descend(objective, local.surface_of(objective), x, objective(x), Settings.solver)
    return objective.trace.improvements


def _objective(problem: Problem, limits: Limits | None = None, jac: Any = None) -> Objective:
    # From three variables up it is quicker to take a gradient's differences in one array.
    many = partial(as_columns, problem) if problem.n > 2 else None
    return Objective(
        problem, Box(*read_bounds(problem.bounds)), limits, jac=jac or False, many=many
    )


def _one_row(task: tuple[Experiment, int, int]) -> Row:
    problem, result = task[0].problem, one_run(*task)
    trace, level = result.trace, solved_level(problem.minimum)
    last = (trace.of_kind("minimum") or [result])[-1]
    return {
        "solved": result.fun <= level,
        "fun": result.fun,
        "nfev": result.nfev,
        "njev": result.njev,
        "nit": result.nit,
        **{f"{phase}_calls": trace.calls[phase] for phase in PHASES},
        "x": point_text(result.x, 6),
        "last_solved": last.fun <= level,
        "last_fun": last.fun,
        "first_hit": next((calls for calls, fun in trace.improvements if fun <= level), math.nan),
        "solver_steps": trace.solver_steps["local"],
        **_descents_of_filled(problem, result),
    }


def _descents_of_filled(problem: Problem, result: OptimizeResult) -> dict[str, int]:
    """What became of each descent of P from a minimiser that is not global."""
    counts = dict.fromkeys(("escaped", "passed", "missed"), 0)
    for step in result.trace.steps:
        if step.kind == "minimum":
            f_star = step.fun
        elif step.kind in ("escape", "dead end") and f_star > solved_level(problem.minimum):
            # The margin leaves out points that are lower only because x* is not exact.
            lower = f_star - 1e-9 * max(1, abs(f_star))
            met = problem(step.points.T).min() < lower
            counts["escaped" if step.fun < f_star else "passed" if met else "missed"] += 1
    return counts
