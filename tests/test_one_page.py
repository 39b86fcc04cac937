"""The notebook's one-cell method and the package check each other."""

import subprocess
import sys

import nbformat
import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_limits

import ffm
from ffm.problems import PROBLEMS
from ffm.study import stats
from ffm.study.commands.reproduce import find
from ffm.study.readings.reading import Reading
from ffm.study.running.seeds import seed_for
from ffm.study.runs import one_run

CODE = [c for c in nbformat.read(find("method"), 4).cells if c.cell_type == "code"]
CELL, EXAMPLE = (cell.source for cell in CODE[1:3])
SEED = 2017
SAME, POINTS = 0.95, 0.03  # as the notebook says


@threadpool_limits.wrap(1)
def both(cell, problems, method="ruls"):
    """The value at which each ends, from the same seeds."""
    exec(cell, names := {})
    rows = []
    for f in problems:
        experiment = Reading(solver="L-BFGS-B", reach=0.1).on(f, {}, method=method)
        options = {"r": experiment.options["r"], "ruls": method == "ruls"}
        for run in range(100 if f.n == 1 else 20 if f.n < 7 else 10):
            package = one_run(experiment, SEED, run).trace.of_kind("minimum")[-1].fun
            rng = ffm.solver.api._generator(seed_for(SEED, f.name, run))  # which SHIFT_SEEDS moves
            *_, (_, x) = names["search"](f, f.bounds, seed=rng, **options)
            rows.append((f(x), package, stats.solved_level(f.minimum)))
    return pd.DataFrame(rows, columns=["cell", "package", "solved"])


def agree(runs):
    same = np.isclose(runs.cell, runs.package, rtol=1e-6, atol=1e-6).mean()
    gap = (runs.cell <= runs.solved).mean() - (runs.package <= runs.solved).mean()
    return same >= SAME and abs(gap) <= POINTS


def test_the_cell_can_be_pasted_anywhere_and_replays_the_first_example(tmp_path):
    assert len([line for line in CELL.splitlines() if line]) <= 40
    ending = "print(*np.ravel(cycles)); import sys; assert 'ffm' not in sys.modules"
    script = "\n".join([CELL, EXAMPLE, ending])
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path).split()
    expected = [1.043, 1.7062, 0.1833, -0.1964, -1.0967, -1.4523]
    assert list(map(float, printed)) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(("method", "largest_n"), [("ruls", 10), ("conventional", 1)])
def test_the_cell_and_the_package_end_alike(method, largest_n):
    assert agree(both(CELL, [f for f in PROBLEMS.values() if f.n <= largest_n], method))
