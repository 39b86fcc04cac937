import multiprocessing
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

from ffm.solver.core.pool import _has_other_threads
from ffm.study import stats
from ffm.study.benchmark import scaling, scores
from ffm.study.benchmark.families import FAMILIES
from ffm.study.benchmark.fits import FITS
from ffm.study.benchmark.protocol import default_row, one_row, short_row
from ffm.study.benchmark.solvers import OURS, SOLVERS, missing
from ffm.study.benchmark.suites import SUITES, Case, instance
from ffm.study.commands import benchmark as run
from ffm.study.errors import UsageError
from ffm.study.output import files


@pytest.mark.parametrize("solver", [name for name in SOLVERS if "least_squares" not in name])
def test_every_solver_is_held_to_the_protocol(solver, monkeypatch, shift):
    if why := missing().get(solver):
        pytest.skip(why)
    easy = one_row((solver, Case("bbob", "f1", 2, 0), 1 + shift))
    assert easy["solved"]
    assert easy["nfev"] <= easy["spent"] <= 2000
    monkeypatch.setattr("ffm.study.benchmark.protocol.BUDGET", 20)
    hard = one_row((solver, Case("bbob", "f23", 5, 0), 1 + shift))
    assert (hard["solved"], hard["nfev"]) == (False, 100)
    assert 0 < hard["targets"] < 51


@pytest.mark.parametrize(
    ("suite", "name"), [(suite, name) for suite in FITS for name in FITS[suite]]
)
def test_a_fit_s_minimum_is_a_noisy_sum_of_squares_that_beats_the_box_s_sample(suite, name):
    fit = instance(Case(suite, name, len(FITS[suite][name].typical), 0), 0)
    with np.errstate(all="ignore"):
        sample = [
            fit.f(x) for x in np.random.default_rng(0).uniform(*fit.bounds.T, (50, len(fit.bounds)))
        ]
    assert 0 < fit.minimum < np.nanmin(sample)


def test_shgo_s_failed_triangulation_is_an_unsolved_run():
    assert not one_row(("shgo", Case("wide-fits", "ringing", 4, 1), 2017))["solved"]


def test_least_squares_is_charged_for_its_jacobians_and_a_default_call_is_not_cut_short(shift):
    case = Case("fits", "saturation", 2, 0)
    assert one_row(("multistart least_squares", case, shift))["nfev"] > 10
    race, default = one_row((OURS, case, 0)), default_row((OURS, case, 0))
    assert race["solved"] and default["solved"]
    assert default["nfev"] > race["nfev"] + 900


@pytest.mark.parametrize("problem", ["one well", "ten wells"])
def test_the_deepest_well_holds_the_minimum(problem):
    wells = instance(Case("wells", problem, 2, 0), 0)
    grid = np.reshape(np.meshgrid(*[np.linspace(-1, 1, 101)] * 2), (2, -1)).T
    assert wells.minimum <= min(map(wells.f, grid)) < wells.minimum + 0.1 < -0.9


def test_an_exported_setting_sends_the_benchmark_to_scratch(checkout):
    before = checkout.published()
    checkout.env |= {"SOLVERS": "direct", "SUITES": "wells", "JOBS": "1"}
    assert "The rows are in scratch/" in checkout.run("make", "benchmark").stdout
    assert checkout.published() == before


def test_a_missing_peer_is_skipped_by_name_and_the_rest_go_to_scratch(monkeypatch, capsys):
    monkeypatch.setattr("ffm.study.benchmark.solvers.PACKAGES", {"MLSL": "not_installed"})
    rest = run._without_missing_peers({})["solvers"].split(",")
    assert rest == [solver for solver in SOLVERS if solver != "MLSL"]
    assert "MLSL needs not_installed" in capsys.readouterr().out
    with pytest.raises(UsageError, match="MLSL needs not_installed"):
        run.benchmark({"solvers": "MLSL"})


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


def test_a_short_race_is_the_start_of_a_long_one(monkeypatch, shift):
    task = OURS, Case("bbob", "f8", 5, 0), 1 + shift
    short = short_row(task)
    assert short["targets_30n"] < short["targets_100n"]
    for each in (30, 100):
        monkeypatch.setattr("ffm.study.benchmark.protocol.BUDGET", each)
        assert one_row(task)["targets"] == short[f"targets_{each}n"]


def test_cma_es_repeats_its_restarts(shift):
    rows = [one_row(("CMA-ES", Case("bbob", "f24", 2, 0), shift)) for _ in range(2)]
    assert rows[0]["fun"] == rows[1]["fun"]


def test_a_peer_that_ran_part_of_a_suite_is_compared_on_that_part():
    def rows(solver, **calls):
        return [
            {"solver": solver, "problem": problem, "run": run, "nfev": nfev}
            for problem, each in calls.items()
            for run, nfev in enumerate(each)
        ]

    runs = rows(OURS, a=[10, 10, 900], b=[50, 50]) + rows("direct", a=[40, 40], b=[200, 200])
    runs = pd.DataFrame(runs + rows("shgo", a=[20, 20])).assign(suite="s", n=1, solved=True)
    best = scores.beside_the_best_peer(runs).iloc[0]
    assert (best.best_peer, best.peers, best.shared_runs) == ("shgo", 2, 2)
    assert best.ratio == pytest.approx(0.5)


def test_chance_seldom_passes_for_an_ingredient_s_worth(shift):
    """Two halves of our own runs are compared. Of 70 such, 4 may differ, and 10 hardly ever."""
    runs = files.read_result(files.ROOT / files.RESULTS / "benchmark_runs.csv")
    runs, rng, alarms = runs[runs.solver == OURS], np.random.default_rng(shift), 0
    for _ in range(10):
        order = runs.sample(frac=1, random_state=rng).groupby(scores.PROBLEM).cumcount()
        names = (order % 2).map({0: OURS, 1: "without dips"})
        table = scores.ablation(runs.assign(solver=names, run=order // 2))[1:]
        alarms += sum(stats.clear(table, f"{suite}_ratio", 1).item() for suite in SUITES)
    assert alarms < 10


def _how_workers_would_start():
    return multiprocessing.get_start_method(allow_none=True), _has_other_threads()


@pytest.mark.skipif(sys.platform != "linux", reason="only there are threads counted")
def test_workers_are_timed_as_in_a_script_whatever_threads_ran_the_races():
    with ThreadPoolExecutor(1) as threads:
        assert threads.submit(_has_other_threads).result()
        assert scaling.as_in_a_script(_how_workers_would_start) == (None, False)
