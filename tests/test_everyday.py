"""Ordinary problems with a bound at zero, near which their formulas fail or never return."""

import math

import numpy as np
import pytest
from scipy import optimize, special
from scipy.integrate import solve_ivp

import ffm

T = np.arange(1.0, 9)
DECAY = 3 * np.exp(-T / 1.5) + 0.01 * np.cos(5 * T)
Y = np.random.default_rng(0).gamma(4, 2, 100)
DOSES, RESPONSES = np.array([1, 2, 4]), np.array([0.21, 0.39, 0.82])
pytestmark = pytest.mark.usefixtures("quiet_arithmetic")


def squares(residuals):
    return float(np.sum(np.square(residuals)))


def solved_with_least_sizes(f, bounds, **options):
    """The result, and each variable's least size other than zero."""
    points = []
    result = ffm.minimize(lambda x: points.append(abs(x)) or f(x), bounds, rng=0, **options)
    assert result.success, result.message
    return result, np.min(points, axis=0, initial=np.inf, where=np.array(points) > 0)


@pytest.mark.parametrize("unit", [1, 1e6, 1e-6])
def test_a_time_constant_fitted_through_an_ode_solver(unit):
    def misfit(x):
        tau = x[0] / unit
        assert not 0 < tau < 1e-8, "the ODE solver would never return"
        if tau < 0.01:  # where it would only be slow
            return squares(DECAY)
        return squares(solve_ivp(lambda t, u: -u / tau, (0, 8), [3.0], t_eval=T).y[0] - DECAY)

    result, _ = solved_with_least_sizes(misfit, [(0, 5 * unit)])
    assert result.x[0] / unit == pytest.approx(1.4965, abs=2e-3)


def box_cox(x):
    power, mean, spread = x
    misfit = squares((Y**power - 1) / power - mean) / (2 * spread**2)
    return 100 * np.log(spread) + misfit - (power - 1) * np.log(Y).sum()


def gamma(x):
    shape, scale = x
    return np.sum(special.gammaln(shape) + shape * np.log(scale / Y) + np.log(Y) + Y / scale)


def inner_root(x):
    if not x[0]:
        return math.inf
    return (optimize.brentq(lambda z: z * x[0] - 1 / (1 + z), 0, 1e9) - 0.7) ** 2 + 1


def decay_with_offset(x):
    return squares(x[0] * np.exp(-T / x[1]) + x[2] - DECAY + 0.05)


@pytest.mark.parametrize(
    ("f", "bounds", "near"),
    [
        (box_cox, [(-2, 2), (-10, 10), (0, 10)], [0.3, 3, 1]),
        (gamma, [(0, 50)] * 2, [4, 2]),
        (inner_root, [(0, 10)], [1]),
        (decay_with_offset, [(0, 10), (0, 5), (0, 1)], [3, 1, 0]),
        (
            lambda x: squares(x[0] * (1 - (1 + x[1]) ** -T) / x[1] - T**0.9),
            [(0, 5), (0, 1)],
            [1, 0.1],
        ),
    ],
    ids=["Box-Cox", "gamma", "inner root", "an offset on its bound", "annuity"],
)
def test_the_answer_is_right_and_no_variable_is_made_tiny(f, bounds, near):
    right = optimize.minimize(f, near, method="Nelder-Mead", bounds=bounds, tol=1e-10)
    result, least = solved_with_least_sizes(f, bounds)
    assert result.fun == pytest.approx(right.fun, rel=1e-6)
    assert least[right.x > 1e-3].min() > 1e-13
    assert "errors" not in result.message


def test_the_box_cox_likelihood():
    result, _ = solved_with_least_sizes(box_cox, [(-2, 2), (-10, 10), (0, 10)])
    assert result.fun == pytest.approx(172.448, abs=1e-3)


@pytest.mark.parametrize(
    ("slope", "bounds"),
    [
        (np.add, (0, 1e5)),
        (np.add, (0, 1e9)),
        (np.add, (-1e5, 1e5)),
        (np.multiply, (0, 1e5)),
        (lambda a, b: 10 * a * b, (0, 1e6)),
        (np.divide, (0, 1e5)),
        (lambda a, _: a, (0, 1e5)),
    ],
)
def test_redundant_parameters_are_a_success(slope, bounds):
    def misfit(x):
        return squares(slope(*x) * DOSES - RESPONSES)

    assert solved_with_least_sizes(misfit, [bounds] * 2)[0].fun == pytest.approx(11 / 30_000)


def test_a_penalty_at_zero_is_no_reason_to_go_near_it():
    """The data have levelled out already, so any short time constant fits them."""

    def misfit(x):
        return squares(x[0] * (1 - np.exp(-T / x[1])) - 2 + T / 100) if x[1] else 1e10

    assert solved_with_least_sizes(misfit, [(0, 10)] * 2)[1][1] > 1e-13


def test_the_walks_do_not_follow_the_digits_that_a_formula_loses_at_its_bound():
    """The best power is the limit at zero. Near 1e-17 the variance rounds to 0."""

    def profile(x):
        return 50 * np.log(np.var((Y ** -x[0] - 1) / x[0])) + (x[0] - 1) * np.log(Y).sum()

    values = [ffm.minimize(profile, [(0, 2)], rng=seed).fun for seed in range(9)]
    assert np.median(values) == pytest.approx(profile([1e-7]), rel=1e-2)


@pytest.mark.parametrize("bounds", [(0, 7.3), (-7.3, 0)])
def test_a_wall_at_zero_is_not_rounded_to_a_tiny_number(bounds):
    for x0 in np.linspace(*bounds, 41)[1:-1]:
        assert ffm.minimize(lambda x: abs(x[0]), [bounds], x0=[x0], maxfun=25, rng=0).fun == 0


def test_the_paper_s_method_needs_a_large_offset_subtracted():
    """Its differences are relative to |x|, as fmincon's are."""

    def error(offset):
        def f(x):
            return -np.exp(-(((x[0] - offset - 0.37) / 0.2) ** 2))

        result = ffm.minimize(f, [(offset, offset + 1)], method="paper", x0=[offset + 0.2], rng=0)
        return abs(result.trace.of_kind("minimum")[0].x[0] - offset - 0.37)

    assert error(0) < 1e-6 < error(2460300)


@pytest.mark.parametrize("options", [{}, {"workers": 1}, {"method": "paper"}])
def test_a_pair_energy_that_would_overflow_at_a_tiny_distance(options):
    calls = []

    def pair_energy(x):
        calls.append(r := float(x[0]))
        return 4 * (r**-12 - r**-6) if r > 0 else math.inf

    result = ffm.minimize(pair_energy, [(0, 1e4)], x0=[1.5], rng=0, **options)
    assert (result.fun, result.nfev) == (pytest.approx(-1), len(calls))
    assert min(r for r in calls if r) > 1e-25  # a little below that it overflows
