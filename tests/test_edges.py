"""Formulas that lose their digits near zero, and functions that fail on a bound."""

import math

import numpy as np
import pytest
from numpy.random import default_rng
from scipy.integrate import solve_ivp
from scipy.optimize import rosen

import ffm
from ffm import Status
from ffm.problems import PROBLEMS

T = np.linspace(0.5, 10, 20)
LINE = 2 * T + 0.1 * default_rng(0).standard_normal(20)
EXCESSES = default_rng(2).exponential(2, 80)
SAMPLE = default_rng(0).normal(3, 1.5, 30)
pytestmark = pytest.mark.usefixtures("quiet_arithmetic")


def squares(residuals):
    return float(np.sum(np.square(residuals)))


def pareto(x):
    sigma, xi = x
    return 80 * np.log(sigma) + (1 + 1 / xi) * np.log(1 + xi * EXCESSES / sigma).sum()


@pytest.mark.parametrize("options", [{}, {"workers": 1}], ids=str)
@pytest.mark.parametrize("xi", [(0, 1), (1e-20, 1), (0, 1e6)], ids=str)
def test_a_likelihood_whose_best_shape_is_the_limit_at_zero(xi, options):
    result = ffm.minimize(pareto, [(0.1, 10), xi], rng=2, **options)
    assert result.success
    assert result.fun == pytest.approx(80 * np.log(EXCESSES.mean()) + 80, abs=1e-4)
    assert result.x[0] == pytest.approx(EXCESSES.mean(), abs=2e-3)
    assert result.fun == pareto(result.x) == result.funl[0] == result.trace.improvements[-1][1]


def test_a_budget_seldom_runs_out_on_rounding_error():
    results = [ffm.minimize(pareto, [(0.1, 10), (0, 1)], maxfun=1500, rng=k) for k in range(20)]
    assert sum(abs(result.fun - 134.477) < 1e-3 for result in results) >= 17


@pytest.mark.parametrize(
    ("curve", "bounds"),
    [
        (lambda k: (1 - np.exp(-k * T)) / k, (0, 5)),
        (lambda k: (1 - np.exp(-k / 1e6 * T)) / (k / 1e6), (0, 5e6)),
        (lambda k: (np.exp(k * T) - 1) / k, (-5, 0)),
        (lambda r: (1 - (1 + r) ** -T) / r, (0, 1)),
        (lambda q: (1 - q**T) / (1 - q), (0, 1)),
        (lambda k: 2 * (1 - np.cos(k * T)) / (k * k * T), (-3, 2)),
    ],
    ids=["saturation", "other units", "upper bound", "annuity", "limit at 1", "inside the box"],
)
def test_a_fit_whose_best_curve_is_the_straight_line_in_its_limit(curve, bounds):
    result = ffm.minimize(lambda x: squares(x[0] * curve(x[1]) - LINE), [(0, 10), bounds], rng=0)
    slope = T @ LINE / (T @ T)
    assert result.success
    assert result.fun == pytest.approx(squares(slope * T - LINE), rel=2e-5)
    assert result.x[0] == pytest.approx(slope, rel=1e-3)


def test_a_limit_that_the_function_gives_itself_is_returned_on_the_bound():
    def misfit(x):
        return squares(x[0] * ((1 - np.exp(-x[1] * T)) / x[1] if x[1] else T) - LINE)

    result = ffm.minimize(misfit, [(0, 10), (0, 5)], rng=0)
    assert result.x[1] < 1e-7
    assert result.fun == pytest.approx(misfit([T @ LINE / (T @ T), 0]), rel=1e-5)


@pytest.mark.parametrize("size", [1e-12, 5e-16])
def test_a_true_minimum_at_a_tiny_size_is_still_found(size):
    result = ffm.minimize(lambda x: 1 + np.log(x[0] / size) ** 2, [(0, 1)], rng=0)
    assert result.x[0] == pytest.approx(size, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    "f",
    [
        lambda x: squares(np.sin(1e6 * x[0] * T) / (1e6 * x[0]) - np.sin(0.7 * T) / 0.7),
        lambda x: 1 + x[0] + 1e-6 * default_rng(x.view("u8")).random(),
        lambda x: 1 + np.ceil(1e4 * x[0]),
    ],
    ids=["ripples", "noise", "steps"],
)
def test_other_roughness_is_not_taken_for_rounding_error(f):
    assert "rounding" not in ffm.minimize(f, [(0, 1)], x0=[1e-6], rng=0).message


@pytest.mark.parametrize("options", [{}, {"workers": 1}], ids=str)
@pytest.mark.parametrize("widest", [10, 1e4, 1e18])
def test_a_likelihood_that_raises_at_zero_deviation(widest, options):
    def normal(x):
        return 30 * math.log(x[1]) + squares(SAMPLE - x[0]) / (2 * x[1] ** 2)

    result = ffm.minimize(normal, [(-10, 10), (0, widest)], rng=0, **options)
    assert result.x == pytest.approx([SAMPLE.mean(), SAMPLE.std()], rel=1e-5)
    assert result.success


def test_minima_close_to_either_bound_on_which_f_raises():
    def binomials(p):
        first = 3 * math.log(p[0]) + 999_997 * math.log(1 - p[0])
        return -first - 999 * math.log(p[1]) - math.log(1 - p[1])

    assert ffm.minimize(binomials, [(0, 1)] * 2, rng=0).x == pytest.approx([3e-6, 0.999], rel=1e-3)


def test_a_fit_through_an_ode_solver_that_fails_at_zero():
    data = 3 * (1 - np.exp(-T / 2)) + 0.05 * default_rng(0).standard_normal(20)

    def misfit(x):
        a, tau = x
        assert not 0 < tau < 1e-6, "one evaluation would take minutes"
        if 0 < tau < 0.01:  # where it would only be slow
            return squares(a - data)
        return squares(solve_ivp(lambda _, u: (a - u) / tau, (0, 10), [0.0], t_eval=T).y[0] - data)

    assert ffm.minimize(misfit, [(0, 10)] * 2, rng=0).x == pytest.approx([3, 2], abs=0.1)


@pytest.mark.parametrize("power", [0.5, 1, 2])
@pytest.mark.parametrize("bound", [0.1, 3.3])
def test_a_minimum_on_a_bound_is_returned_exactly(bound, power):
    def f(x):
        return 1 + abs(x[0] - bound) ** power + (x[1] - 1) ** 2

    assert ffm.minimize(f, [(0.1, 3.3), (0, 3)], rng=0).x[0] == bound


@pytest.mark.parametrize(
    ("f", "bounds"),
    [(lambda x: squares(x - 3e-7), [(0, 1e-6)] * 2), (rosen, [(-5, 10)] * 30)],
    ids=["tiny bowl", "Rosenbrock"],
)
def test_the_paper_s_method_claims_no_success_short_of_a_minimum(f, bounds):
    result = ffm.minimize(f, bounds, method="paper", rng=0)
    assert (result.success, result.status) == (False, Status.UNSETTLED)
    assert result.best_fun < result.fun == result.trace.of_kind("minimum")[-1].fun


def test_the_paper_s_method_claims_no_success_above_its_start():
    f = PROBLEMS["2 (c=0.5)"]
    results = [ffm.minimize(f, f.bounds, method="paper", x0=[1, 0], rng=k) for k in range(10)]
    assert [result.success for result in results] == [result.fun < 1e-6 for result in results]
    assert not all(result.success for result in results)


@pytest.mark.parametrize("f", [squares, lambda x: squares(x**2), lambda x: 1e6 * x.sum()])
def test_the_local_solver_s_own_inaccuracy_is_no_failure(f):
    result = ffm.minimize(f, [(-2, 3)] * 2, method="paper", rng=0)
    assert result.success
    assert result.trace.calls.total() == result.nfev
    assert 2 <= result.trace.calls["check"] <= 4
    budget = result.nfev - 1
    cut = ffm.minimize(f, [(-2, 3)] * 2, method="paper", rng=0, maxfun=budget)
    assert (cut.x.tolist(), cut.nfev) == (result.x.tolist(), budget)
