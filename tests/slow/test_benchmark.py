"""The benchmark's rules, and the minima of its problems."""

import numpy as np
import pytest

from study.benchmark.families import FAMILIES
from study.benchmark.fits import FITS
from study.benchmark.protocol import default_row, one_row
from study.benchmark.solvers import OURS, SOLVERS, missing
from study.benchmark.suites import Case, instance


@pytest.mark.parametrize("solver", [name for name in SOLVERS if "least_squares" not in name])
def test_every_solver_is_held_to_the_protocol(solver, monkeypatch, shift):
    if why := missing().get(solver):
        pytest.skip(why)
    easy = one_row((solver, Case("bbob", "f1", 2, 0), 1 + shift))
    assert easy["solved"]
    assert easy["nfev"] <= easy["spent"] <= 2000
    monkeypatch.setattr("study.benchmark.protocol.BUDGET", 20)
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
            fit.formula(x)
            for x in np.random.default_rng(0).uniform(*fit.bounds.T, (50, len(fit.bounds)))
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
    assert wells.minimum <= min(map(wells.formula, grid)) < wells.minimum + 0.1 < -0.9


def test_central_optima_are_moved_off_centre_and_stay_inside():
    shifted = [instance(Case("paper", "3", 2, k), 0).bounds for k in range(10)]
    assert all(low < 0 < high for bounds in shifted for low, high in bounds)
    assert np.std([bounds.mean(axis=1) for bounds in shifted]) > 0.5
    assert instance(Case("paper", "6", 2, 0), 0).bounds.tolist() == [[-3, 3]] * 2


@pytest.mark.parametrize("family", FAMILIES)
def test_our_families_have_minimum_zero(family):
    case = Case("off-axis", family, 2, 0)
    f = instance(case, 0).formula
    assert min(map(f, np.random.default_rng(0).uniform(-5, 5, (2000, 2)))) >= 0
    assert one_row((OURS, case, 0))["solved"]
