"""People write a huge range to mean no bound. It gets the right answer, or no success."""

import numpy as np
import pytest
from scipy.optimize import rosen

import ffm
from ffm import Status

MINIMISER, WEIGHTS = np.array([3, -7, 0.5]), np.array([1, 2, 1])
T = np.arange(1.0, 21)
pytestmark = pytest.mark.usefixtures("quiet_arithmetic")


def bowl(x):
    return (x.T - MINIMISER) ** 2 @ WEIGHTS


def squares(curve, *true):
    data = curve(*true)
    return lambda p: ((curve(*p) - data) ** 2).sum()


saturation = squares(lambda a, k: a * (1 - np.exp(-k * T)), 6, 0.3)


@pytest.mark.parametrize("offset", [0, 100])
@pytest.mark.parametrize(
    "options",
    [{}, {"x0": [1, 1, 1]}, {"vectorized": True}, {"jac": lambda x: 2 * WEIGHTS * (x - MINIMISER)}],
    ids=["plain", "x0", "vectorized", "jac"],
)
@pytest.mark.parametrize(
    "bounds",
    [[(-1e18, 1e18)] * 3, [(-1e300, 1e300)] * 3, [(-1e20, 1e10), (-10, 1e18), (0, 1)]],
    ids=["1e18", "1e300", "lopsided"],
)
def test_a_bowl(bounds, options, offset):
    result = ffm.minimize(lambda x: bowl(x) + offset, bounds, rng=0, **options)
    assert result.success
    assert result.xl == pytest.approx(MINIMISER[None], abs=1e-5)
    assert all(step.fun == bowl(step.x) + offset for step in result.trace.of_kind("minimum"))


def test_a_large_offset_does_not_make_a_bowl_look_level():
    result = ffm.minimize(lambda x: bowl(x) + 1e10, [(-1e18, 1e18)] * 3, rng=0)
    assert result.success
    assert result.x == pytest.approx(MINIMISER, abs=0.05)


def test_a_bowl_is_reached_in_few_calls():
    assert ffm.minimize(bowl, [(-1e18, 1e18)] * 3, maxfun=1500, rng=0).fun < 1e-9


@pytest.mark.parametrize(
    ("f", "bounds"),
    [
        (rosen, [(-1e20, 1e20)] * 4),
        (lambda x: ((x - [3, 0, 0]) ** 2).sum(), [(-1e18, 1e18), (0, 0), (-1e18, 1e18)]),
        (lambda x: ((x / [3e9, 1e-9, 5] - 1) ** 2).sum(), [(-1e18, 1e18)] * 3),
        (lambda x: (x[0] / 1e-34 - 6.6) ** 2, [(0, 1)]),
        (lambda x: (x + 4 / x - 4).sum(), [(0, 1e18)] * 2),
        (lambda x: ((x - [30, 4]) ** 2).sum(), [(1, 1e200)] * 2),
        (lambda x: abs(x - [3, -7]).sum(), [(-1e18, 1e18)] * 2),
        (lambda x: min(x @ x - x[0] + 1, ((x / 4e8 - 1) ** 2).sum()), [(-1e9, 1e9)] * 2),
    ],
    ids=[
        "valley",
        "zeros",
        "mixed sizes",
        "tiny",
        "pole",
        "from 1",
        "kink",
        "the lowest is far out",
    ],
)
def test_other_shapes(f, bounds):
    result = ffm.minimize(f, bounds, rng=0)
    assert result.success
    assert result.fun < 1e-8


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "bounds", [[(0, 1e9)] * 2, [(0, 1e18)] * 2, [(-1e9, 1e9)] * 2, [(1, 10), (0, 1e12)]], ids=str
)
def test_a_fit_whose_rate_hides_near_zero(bounds, seed):
    result = ffm.minimize(saturation, bounds, rng=seed)
    assert result.success
    assert result.x == pytest.approx([6, 0.3], rel=1e-6)


def test_a_fit_in_which_no_variable_alone_shows_its_size():
    peak = squares(lambda a, centre, width: a * np.exp(-(((T - centre) / width) ** 2)), 6, 12, 3)
    results = [ffm.minimize(peak, [(0, 1e18)] * 3, target=1e-9, rng=seed) for seed in range(4)]
    assert sum(result.success for result in results) >= 3


def test_minima_that_are_close_only_by_the_box_s_measure_are_listed_apart():
    def himmelblau(x):
        return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2

    funl = ffm.minimize(himmelblau, [(-1e18, 1e18)] * 2, rng=0).funl
    assert 3 <= len(funl) <= 4
    assert funl.max() < 1e-5


def test_a_fit_that_stays_hidden_is_no_success():
    """The lowest values are in a slit, and f is level for any larger rate."""

    def f(p):
        a, k = p
        return (a - 6) ** 2 + 2 + np.exp(-k) - 2 * (abs(k - 7.3) < 1e-9)

    result = ffm.minimize(f, [(0, 1e12)] * 2, rng=0)
    assert (result.status, result.success) == (Status.TOO_WIDE, False)
    assert "too wide" in result.message


def test_a_variable_that_never_matters_does_not_make_the_box_too_wide():
    result = ffm.minimize(lambda x: (x[0] - 3) ** 2 + 1, [(-1e18, 1e18)] * 2, rng=0)
    assert (result.success, result.x[0]) == (True, pytest.approx(3))


def test_a_ridge_on_which_only_a_ratio_matters_is_no_success():
    def f(x):
        return 1 + np.log(x[0] / x[1]) ** 2 + np.exp(-x[0]) - (abs(x[0] - 7.3) < 1e-9)

    assert ffm.minimize(f, [(0, 1e18)] * 2, rng=0).status is Status.TOO_WIDE


@pytest.mark.parametrize("seed", range(3))
def test_redundant_parameters_in_a_merely_loose_box_are_a_success(seed):
    result = ffm.minimize(lambda x: (x[0] * x[1] - 2) ** 2 + 1, [(0, 1e5)] * 2, rng=seed)
    assert (result.success, result.fun) == (True, pytest.approx(1))


@pytest.mark.parametrize("options", [{}, {"workers": 1}, {"method": "paper"}])
def test_arithmetic_that_fails_on_a_walk_is_counted_and_named(options):
    calls, failures = [], []

    def f(x):
        calls.append(x)
        if x[0] == x[1] > 0 and x[0] in (50, 500):  # which a walk of both together alone meets
            failures.append(x)
            raise OverflowError
        return ((x - [3, 4]) ** 2).sum() + 1

    result = ffm.minimize(f, [(0, 1e4)] * 2, rng=0, **options)
    assert (result.fun, result.nfev) == (pytest.approx(1), len(calls))
    assert f"counted as NaN: {len(failures)} × OverflowError" in result.message


def test_a_fit_that_first_lands_on_a_ridge_of_very_unequal_variables():
    f = squares(lambda top, half: top * T / (1e6 * half + T), 2, 3e-6)
    result = ffm.minimize(f, [(0, 1e18)] * 2, rng=0)
    assert result.x == pytest.approx([2, 3e-6], rel=1e-5)


def test_a_decay_so_slow_that_f_is_level_at_any_ordinary_rate():
    f = squares(lambda a, k: a * np.exp(-1e6 * k * T), 2, 3e-7)
    found = [ffm.minimize(f, [(0, 1e18)] * 2, rng=seed).x for seed in range(10)]
    # Of 300 seeds, 4 end on the ridge where a huge a fits only the first point.
    assert sum(x == pytest.approx([2, 3e-7], rel=1e-5) for x in found) >= 8


@pytest.mark.parametrize("unit", [1e-6, 1e-19])
def test_a_tiny_rate_at_the_edge_of_a_plateau(unit):
    result = ffm.minimize(lambda x: saturation(x / [1, unit]), [(0, 10), (0, 1)], rng=0)
    assert result.success
    assert result.x / [1, unit] == pytest.approx([6, 0.3], rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_a_basin_that_only_the_last_walk_meets_is_polished(seed):
    def f(x):
        return min((x[0] / 1.3e-2 - 1) ** 2 / 99, 1)

    result = ffm.minimize(f, [(-1e4, 1e4)], x0=[7e3], patience=1, rng=seed)
    assert result.success
    assert result.fun < 1e-12


def test_a_smooth_function_in_an_ordinary_box_is_not_asked_about_a_tiny_x():
    points = []
    ffm.minimize(lambda x: points.append(x) or bowl(x), [(-11, 10)] * 3, rng=0)
    assert abs(np.array(points)).min() > 1e-12


@pytest.mark.parametrize("f", [lambda x: x @ x, lambda x: x @ x + x[0] * x[1] + 5, rosen])
def test_an_ordinary_box_gets_no_near_box_even_if_its_minimum_is_at_zero(monkeypatch, f):
    zooms = []
    monkeypatch.setattr("ffm.solver.core.objective.Objective.zoom_to", zooms.append)
    for seed in range(4):
        ffm.minimize(f, [(-40, 50)] * 3, rng=seed)
    assert zooms == []


@pytest.mark.parametrize(
    ("f", "bounds"), [(bowl, [(-1e30, 1e30)] * 3), (saturation, [(0, 1e9)] * 2)]
)
def test_the_paper_s_method_claims_no_success_there(f, bounds):
    result = ffm.minimize(f, bounds, method="paper", B=50, rng=0)
    assert not result.success or result.fun < 1e-6
