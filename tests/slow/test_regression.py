"""The benchmark's saved rows are still true of the solver."""

import importlib
import inspect
import io
import sys
import zipfile
from functools import cache
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import ffm
from ffm.solver.adaptive import tuning
from ffm.study import stats
from ffm.study.benchmark import raced_code, schedule, scores
from ffm.study.benchmark.protocol import default_row, one_row
from ffm.study.benchmark.solvers import OURS, SOLVERS
from ffm.study.benchmark.suites import Case, cases
from ffm.study.output import files
from ffm.study.output.files import RESULTS, ROOT

SAVED = files.read_result(ROOT / RESULTS / "benchmark_runs.csv")
SETUP = pd.read_csv(ROOT / RESULTS / "benchmark_setup.csv", dtype=str).iloc[0]
SEED = int(SETUP.seed)
# The runs redone of each problem. Then, over 20 other seeds for the solver, the standard deviations
# of log ERT and of the share solved. The paper's share never moved, and gets half a run.
CHECKED = {
    "paper": (5, 0.138, 0.005),
    "bbob": (1, 0.066, 0.026),
    "off-axis": (3, 0.110, 0.021),
    "fits": (3, 0.100, 0.028),
    "wide-fits": (5, 0.307, 0.083),
    "wells": (15, 0.074, 0.014),
}
DEVIATIONS = 3 * np.sqrt(2)  # three, of a difference between two draws


def test_the_saved_rows_were_made_by_this_search():
    changed = "the solver changed: run make benchmark"
    raced = raced_code.solver_fingerprint((ROOT / raced_code.ARCHIVE).read_bytes())
    assert SETUP.solver_code == raced == raced_code.solver_fingerprint(), changed
    planned = {solver: sum(schedule.races(solver, case) for case in cases()) for solver in SOLVERS}
    assert SAVED.groupby("solver").size().to_dict() == planned
    short = files.read_result(ROOT / RESULTS / "benchmark_short_runs.csv")
    assert len(short) == sum(schedule.races_briefly(s, case) for s in SOLVERS for case in cases())


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [("ffm.", "ffm.moved.", True), ("# ", "# Note: ", True), ("REWARD = ", "REWARD = 2 * ", False)],
)
def test_the_fingerprint_notices_code_and_not_its_place(old, new, same):
    with (
        zipfile.ZipFile(io.BytesIO(raced_code.archive())) as now,
        zipfile.ZipFile(edited := io.BytesIO(), "w") as copy,
    ):
        for name in now.namelist():
            copy.writestr(f"moved/{name}", now.read(name).decode().replace(old, new))
    fingerprint = raced_code.solver_fingerprint
    assert (fingerprint(edited.getvalue()) == fingerprint()) == same


def out_of_bounds(solver, suite):
    """What has moved further than another processor could move it."""
    runs, *spreads = CHECKED[suite]
    chosen = [case for case in cases() if case.suite == suite and case.run < runs]
    fresh = pd.DataFrame(one_row((solver, case, SEED)) for case in chosen).assign(solver=OURS)
    saved = SAVED.merge(fresh[["solver", *Case._fields]])
    (_, rate, ert), (_, saved_rate, saved_ert) = (
        scores.scores(rows, [OURS]).iloc[0] for rows in (fresh, saved)
    )
    changes = {"ERT": np.log(ert / saved_ert), "share solved": rate - saved_rate}
    return stats.disagreements(fresh, saved, same_seed=False) + [
        name
        for (name, change), spread in zip(changes.items(), spreads, strict=True)
        if abs(change) > DEVIATIONS * spread
    ]


@pytest.mark.parametrize("suite", CHECKED)
def test_the_solver_still_performs_as_saved(suite):
    assert out_of_bounds(OURS, suite) == []


@pytest.mark.parametrize(
    ("move", "suite"),
    [("restarts", "wells"), ("filled function", "paper"), ("decade walks", "wide-fits")],
)
def test_the_margins_catch_a_removed_move(move, suite):
    assert {"ERT", "share solved"} & set(out_of_bounds(f"without {move}", suite))


def imported(archive):
    """The `ffm` in a zip file, beside the one under test."""
    with mock.patch.dict(sys.modules), mock.patch.object(sys, "path", [str(archive), *sys.path]):
        for name in [name for name in sys.modules if name.partition(".")[0] == "ffm"]:
            del sys.modules[name]
        package = importlib.import_module("ffm")
        package.minimize(sum, [(0, 1)], maxfun=1)  # which loads the rest
    assert package.__file__.startswith(str(archive))
    return package


def sample_rows(package):
    """A race on most problems, and some calls that stop by themselves."""
    small = [case for case in cases() if case.run == 0 and case.n <= 5]
    large = [Case("paper", "9 (n=30)", 30, 0), Case("clusters", "6 atoms", 18, 0)]
    tasks = [(one_row, case) for case in small + large]
    tasks += [(default_row, case) for case in small[::8]]
    unshifted = inspect.unwrap(ffm.solver.api._generator)  # SHIFT_SEEDS would move only one side
    for row_of, case in tasks:
        with (
            mock.patch("ffm.study.benchmark.solvers.ffm", package),
            mock.patch("ffm.solver.api._generator", unshifted),
        ):
            row = row_of((OURS, case, SEED))
        yield row | {"own_microseconds": 0}


@cache
def rows_as_raced():
    return list(sample_rows(imported(ROOT / raced_code.ARCHIVE)))


def runs_as_raced(package):
    return all(a == b for a, b in zip(sample_rows(package), rows_as_raced(), strict=True))


def test_the_solver_makes_the_very_runs_of_the_code_that_was_raced():
    assert runs_as_raced(ffm), "a change alters the solver's runs: run make benchmark"


@pytest.mark.parametrize("move", tuning.MOVES)
def test_that_notices_the_removal_of_any_move(monkeypatch, move):
    monkeypatch.setitem(tuning.MOVES, move, (1, np.inf))  # so charged that it never has a turn
    assert not runs_as_raced(ffm)


@pytest.mark.parametrize(
    ("old", "new", "harmless"),
    [("KNEE = ", "KNEE = 2 * ", False), ("MOST_NUMBERS", "BATCH_LIMIT", True)],
)
def test_that_tells_a_harmful_edit_of_the_core_from_a_harmless_one(tmp_path, old, new, harmless):
    edited = tmp_path / "edited.zip"
    with zipfile.ZipFile(ROOT / raced_code.ARCHIVE) as raced, zipfile.ZipFile(edited, "w") as copy:
        assert any(old.encode() in raced.read(name) for name in raced.namelist() if "core" in name)
        for name in raced.namelist():
            copy.writestr(name, raced.read(name).decode().replace(old, new))
    assert runs_as_raced(imported(edited)) == harmless
