"""`repeat`: share the runs among workers, keep the finished ones, and gather their rows."""

import os
import pickle
import platform
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController
from tqdm import tqdm

import ffm
from ffm.experiment import compiled, plan
from ffm.experiment.runs import CONTROLS, Row, rows_of, seed_for
from ffm.problems import Problem, solved_level
from ffm.solver.core import checks

MOST_ROWS = 10**6
RUNS_IN_A_TASK = 50  # in one variable. Longer runs go in smaller tasks
SEARCHES = 3  # by the default method, for a minimum that is not given
THREADS = ThreadpoolController()
CODE = compiled.digest(sorted(Path(ffm.__file__).parent.rglob("*.py")))


class Task(NamedTuple):
    problem: Problem | str  # one of ours travels by its name
    options: plan.Options
    controls: list[str]
    seed: int
    runs: range


def repeat(
    problems: Any,
    variants: Mapping[str, Mapping[str, Any]],
    runs: int = 50,
    seed: int = 0,
    controls: Iterable[str] = (),
    *,
    jobs: int = -1,
    store: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Run each variant of the paper's method on each problem, and return one row a run.

    Args:
        problems: A list, or a dict by name. Each is a `Problem`, the name of one of ours, or a
            tuple ``(function, bounds)`` or ``(function, bounds, minimum)``.
        variants: For each name, a dict of keywords of ``ffm.minimize(method="paper")``.
        runs, seed: The runs of each variant on each problem, and the seed that gives theirs.
        controls: Any of "no Step 5", "g = 0", "restarts" and "multistart".
        jobs: The number of worker processes, or -1 for all cores.
        store: A folder that keeps finished runs for a later call. Runs of your code are not kept.
        progress: Show a progress bar.
    """
    cases, runs = plan.read_problems(problems), checks.count("runs", runs)
    seed = checks.count("seed", seed, least=0)
    controls = [controls] if isinstance(controls, str) else list(dict.fromkeys(controls))
    for control in controls:
        checks.one_of("a control", control, CONTROLS)
    if not (isinstance(variants, Mapping) and variants):
        raise TypeError(f"variants must be a dict such as {{'Eq. 6': {{}}}}, not {variants!r}")
    if (size := runs * len(cases) * len(variants) * (1 + len(controls))) > MOST_ROWS:
        raise ValueError(f"runs={runs} would make {size:,} runs, and the limit is {MOST_ROWS:,}")
    options = {
        (name, case.name): plan.read_variant(name, variant, case)
        for name, variant in variants.items()
        for case in cases
    }

    def run_all(cases: list[Problem]) -> pd.DataFrame:
        tasks = [
            (name, case.name, task)
            for name in variants
            for case in cases
            for task in _tasks(case, options[name, case.name], controls, seed, runs)
        ]
        return _gather(tasks, jobs, store, progress)

    unknown = {case.name for case in cases if case.minimum is None}
    cases = [_with_minimum(case, seed) if case.name in unknown else case for case in cases]
    rows = run_all(cases)
    # If a run has beaten our estimate of a minimum, then success was judged too leniently.
    lowest = rows.groupby("problem").best.min()
    revised = [replace(c, minimum=lowest[c.name]) if c.name in unknown else c for c in cases]
    if any(solved_level(new) < old.minimum for new, old in zip(revised, cases, strict=True)):
        rows = run_all(revised)
    return rows


def _with_minimum(problem: Problem, seed: int) -> Problem:
    seeds = [seed_for(seed, "minimum", problem.name, k) for k in range(SEARCHES)]
    lowest = min(ffm.minimize(problem.formula, problem.bounds, rng=rng).fun for rng in seeds)
    if not np.isfinite(lowest):
        raise ValueError(f"{problem.name}: it has no finite minimum, as its lowest is {lowest}")
    return replace(problem, minimum=lowest)


def _tasks(
    problem: Problem, options: plan.Options, controls: list[str], seed: int, runs: int
) -> list[Task]:
    size = max(RUNS_IN_A_TASK // problem.n, 1)
    sent_as = problem.name if plan.is_ours(problem, options) else problem
    parts = (range(runs)[first : first + size] for first in range(0, runs, size))
    return [Task(sent_as, options, controls, seed, part) for part in parts]


def _gather(tasks: list[tuple[str, str, Task]], jobs: int, store: Any, bar: bool) -> pd.DataFrame:
    done = joblib.Parallel(jobs, return_as="generator")(
        joblib.delayed(_work)(task, store) for *_, task in tasks
    )
    rows, warned = list[Row](), set[Any]()
    total = sum(len(task.runs) for *_, task in tasks)
    with tqdm(total=total, unit=" runs", disable=not bar) as progress:
        for (variant, problem, task), (new, raised, worker) in zip(tasks, done, strict=True):
            if task.runs[0] == 0 and isinstance(task.problem, Problem):
                _check_worker(task, new[0], worker)
            for text, category in raised - warned:
                warnings.warn(text, category, stacklevel=4)
            warned |= raised
            rows += [{"variant": variant, "problem": problem} | row for row in new]
            progress.update(len(task.runs))
    return pd.DataFrame(rows)


def _work(task: Task, store: Any) -> tuple[list[Row], set[Any], tuple[str, int]]:
    """The rows, the warnings of the user's code, and who did the work."""
    worker = platform.node(), os.getpid()
    if isinstance(task.problem, str):
        # joblib would not notice an edit to the functions that the cached one calls.
        memory = joblib.Memory(store and Path(store, CODE), verbose=0)
        with np.errstate(all="ignore"):
            return pickle.loads(memory.cache(_pickled_rows)(task)), set(), worker
    with warnings.catch_warnings(record=True, action="default") as raised:
        rows = pickle.loads(_pickled_rows(task))
    return rows, {(str(each.message), each.category) for each in raised}, worker


def _pickled_rows(task: Task) -> bytes:
    """To store the rows themselves, joblib's pickler would take a fifth as long as the runs."""
    problem = plan.KNOWN[task.problem] if isinstance(task.problem, str) else task.problem
    with THREADS.limit(limits=1):  # so that the number of workers changes no result
        runs = [rows_of(problem, task.options, task.controls, task.seed, k) for k in task.runs]
    return pickle.dumps([row for rows in runs for row in rows])


def _check_worker(task: Task, theirs: Row, worker: tuple[str, int]) -> None:
    """A worker imports the user's modules for itself, and so misses any later change to them."""
    if worker[0] != platform.node() or worker[1] == os.getpid():
        return  # another machine may round differently

    def outcome(row: Row) -> tuple[Any, ...]:
        return row["nfev"], row["fun"], row["best"]

    def ours() -> tuple[Any, ...]:
        return outcome(_work(task._replace(controls=[], runs=range(1)), None)[0][0])

    if outcome(theirs) != (here := ours()) and here == ours():  # or else f is noisy
        raise RuntimeError(
            "the workers do not run the same code as this process. They miss a module that you "
            "reloaded, and anything that you set in one after importing it: pass jobs=1"
        )
