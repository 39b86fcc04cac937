"""The screen's runs: each notebook's experiments in small, under every reading."""

from collections import defaultdict
from statistics import median_low
from typing import Any

import pandas as pd

from ffm.problems import PROBLEMS
from ffm.study.multistart import controlled
from ffm.study.readings.reading import ONE, Reading
from ffm.study.rows import METHOD
from ffm.study.running import store
from ffm.study.runs import Experiment, one_run, repeat
from ffm.study.sections import comparison, line, rivals, sensitivity, walkthrough
from ffm.twenty import TWENTY

Runs = dict[str, pd.DataFrame]  # by the name of the result that they stand for
RUNS, ON_PROBLEM_1 = 10, 50
SWEEPS: dict[str, list[float]] = {"r": [100, 1e10], "rho": [2, 16], "delta": [1e-9, 1e-3]}
FIRST_ROW = PROBLEMS["9 (n=12)"]  # of Table 3
EXAMPLES: dict[str, dict[str, Any]] = {
    "conventional": walkthrough.CONVENTIONAL,
    "ruls": walkthrough.RULS,
}
TRIES = {"conventional": 1, "ruls": 25}  # the second draws random points


def runs_of(readings: dict[str, Reading], seed: int) -> Runs:
    plan: dict[str, list[Experiment]] = defaultdict(list)
    for name, reading in readings.items():
        label = {"reading": name}
        for problem in (problem for problem in PROBLEMS.values() if problem.n <= 10):
            runs = ON_PROBLEM_1 if problem.n == 1 else RUNS
            plan["controls"].append(reading.on(problem, label, runs))
            if problem.n <= 4:
                plan["comparison"] += comparison.both_methods(name, reading, problem, runs)
        plan["controls"] += [reading.on(problem, label, RUNS) for problem in TWENTY.values()]
        plan["table3"].append(reading.on(FIRST_ROW, {"n": FIRST_ROW.n} | label, RUNS))
        if reading.no_lower == "stop":  # going on is too slow for these
            for parameter, values in SWEEPS.items():
                plan["sensitivity"] += sensitivity.swept(name, reading, parameter, values, RUNS)
            plain = name + sensitivity.NO_RULS
            plan["sensitivity"] += sensitivity.swept(plain, reading, "delta", SWEEPS["delta"], RUNS)
            plan["smoothness"] += rivals.roughened(name, reading, RUNS)
    made = {"controls_runs": controlled(plan.pop("controls"), seed, bar="controls")}
    made |= {f"{name}_runs": repeat(each, seed, bar=name) for name, each in plan.items()}
    made["table3_runs"]["control"] = METHOD
    return made


def replays(readings: list[Reading], printed: pd.DataFrame, seed: int) -> pd.DataFrame:
    """For each reading, whether it replays each worked example."""
    tasks = {(reading, seed): (_examples(reading), printed, seed) for reading in readings}
    found = store.results(_replay, tasks, "replays").values()
    return pd.DataFrame(each.choices() | row for each, row in zip(readings, found, strict=True))


def _examples(reading: Reading) -> dict[str, Experiment]:
    """A reading that goes on is held only to the printed cycles."""
    # With one direction a cycle the text does not say which, so it is given the examples' own.
    left: dict[str, Any] = {"signs": (-1,)} if reading.direction == ONE else {}
    return {
        method: reading.on(line.PROBLEM, {}, B=3, **options, **left)
        for method, options in EXAMPLES.items()
    }


def _replay(task: tuple[dict[str, Experiment], pd.DataFrame, int]) -> dict[str, bool]:
    """Most tries must."""
    examples, printed, seed = task
    row = {}
    for method, example in examples.items():
        runs = ({method: one_run(example, seed, run)} for run in range(TRIES[method]))
        agreed = (walkthrough.beside_the_paper(printed, **run).agrees.all() for run in runs)
        row[f"replays_{method}"] = bool(median_low(agreed))
    return row
