import numpy as np
import pandas as pd
import pytest

from ffm.study import files, parallel, stats
from ffm.study.benchmark import scores
from ffm.study.benchmark.families import FAMILIES
from ffm.study.benchmark.protocol import one_row
from ffm.study.benchmark.solvers import OURS, SOLVERS
from ffm.study.benchmark.suites import Case, cases, instance
from ffm.study.commands import benchmark as run
from ffm.study.files import RESULTS, ROOT

SAVED = files.read_result(ROOT / RESULTS / "benchmark_runs.csv")
SETUP = pd.read_csv(ROOT / RESULTS / "benchmark_setup.csv", dtype=str).iloc[0]


def test_the_saved_rows_were_made_by_this_code():
    assert SETUP.solver_code == run.solver_fingerprint(), "the solver changed: run make benchmark"
    assert SAVED.groupby("solver").size().to_dict() == dict.fromkeys(SOLVERS, len(list(cases())))


def test_the_solver_still_performs_as_saved():
    fresh = pd.DataFrame(parallel.each(one_row, [(OURS, c, int(SETUP.seed)) for c in cases()]))
    saved = SAVED[SAVED.solver == OURS].reset_index(drop=True)
    assert stats.disagreements(fresh, saved) == []
    # Another seed moves these by up to about 10% and 4 points; another processor, by less.
    now, then = (scores.scores(rows, [OURS]) for rows in (fresh, saved))
    np.testing.assert_allclose(now.filter(like="ERT"), then.filter(like="ERT"), rtol=0.15)
    np.testing.assert_allclose(now.filter(like="rate"), then.filter(like="rate"), atol=0.05)


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_is_held_to_the_protocol(solver):
    easy, hard = (one_row((solver, Case("bbob", name, 2, 0), 1)) for name in ("f1", "f24"))
    assert easy["solved"]
    assert easy["nfev"] < 2000
    assert hard["solved"] or hard["nfev"] == 2000


def test_central_optima_are_moved_off_centre_and_stay_inside():
    shifted = [instance(Case("paper", "3", 2, k), 0).bounds for k in range(10)]
    assert all(low < 0 < high for bounds in shifted for low, high in bounds)
    assert np.std([bounds.mean(axis=1) for bounds in shifted]) > 0.5
    assert instance(Case("paper", "6", 2, 0), 0).bounds.tolist() == [[-3, 3]] * 2


@pytest.mark.parametrize("family", FAMILIES)
def test_our_families_have_minimum_zero(family):
    case = Case("off-axis", family, 2, 0)
    f = instance(case, 0).f
    assert min(map(f, np.random.default_rng(0).uniform(-5, 5, (2000, 2)))) >= 0
    assert one_row((OURS, case, 0))["solved"]


def test_ert_charges_failures_and_counts_half_a_run_when_none_is_solved():
    rows = pd.DataFrame(
        {"solver": list("aabb"), "solved": [True, False, False, False], "nfev": 100}
    )
    times = scores.expected_times(rows.assign(suite="s", problem="p", n=1))
    assert times.iloc[0].to_dict() == {"a": 1100, "b": 4000}


def test_an_interrupted_benchmark_resumes(tmp_path):
    tasks, journal = [(OURS, case, 0) for case in cases()][:6], tmp_path / "journal.jsonl"
    first = run.run_all(tasks[:3], journal)
    with journal.open("a") as log:
        log.write('{"solver": "ff')
    resumed = run.run_all(tasks, journal)
    pd.testing.assert_frame_equal(resumed[:3], first)  # times and all, so they were not redone
    assert list(resumed.run) == list(range(6))
