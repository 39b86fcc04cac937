"""The arguments of the first notebook, checked in other ways than it checks them."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from ffm.filled import Filled, eq6, g
from ffm.formulas import well
from ffm.problems import PROBLEMS
from study.drawing.line import MINIMISERS

CAMEL, S_STAR = PROBLEMS["3"], (21 + 91**0.5) / 10
SIDE = S_STAR**0.5 * np.array([1, 0.5])
F_STAR = CAMEL(SIDE)
LOCAL = [(CAMEL, SIDE), *((PROBLEMS["1"], np.array([x])) for x in MINIMISERS[::-1])]
weights, powers = st.floats(1e-3, 1e12), st.sampled_from([2, 4, 10, 100])
generators = st.integers(0, 2**32).map(np.random.default_rng)


def filled(f, x_star, r, rho, formula=eq6):
    return Filled(lambda *at: formula(*at, rho), f, x_star, f(x_star), r)


def lower_point(rng):
    points = rng.uniform(-1, 1, (500, 2))
    return points[CAMEL(points.T) < F_STAR - 1e-2][0]


@given(st.sampled_from(LOCAL), weights, powers, generators)
def test_theorems_1_and_2(minimiser, r, rho, rng):
    f, x_star = minimiser
    P = filled(f, x_star, r, rho)
    assert f.gradient(x_star) == pytest.approx(0, abs=1e-6)
    assert P(x_star + rng.choice([-1, 1], f.n) * rng.uniform(1e-4, 1e-3, f.n)) < P(x_star) == 0
    x = rng.uniform(*np.transpose(f.bounds))
    assume(f(x) >= f(x_star) + 1e-4)
    assert approx_fprime(x, P) == pytest.approx(-2 * (x - x_star), abs=1e-5)


@given(st.floats(1e-3, 1e3), st.sampled_from([2, 4]), generators)
def test_theorem_3_fails_since_p_curves_down_across_the_gradient(r, rho, rng):
    x, P = lower_point(rng), filled(CAMEL, SIDE, r, rho)
    step = 1e-4 * CAMEL.gradient(x)[::-1] * [1, -1] / np.linalg.norm(CAMEL.gradient(x))
    assert (P(x + step) + P(x - step) - 2 * P(x)) / 1e-8 < -1.99


@given(generators)
def test_the_weaker_statement_holds_on_a_segment(rng):
    y = lower_point(rng)
    r = 1.01 * ((y - SIDE) ** 2).sum() / g(CAMEL(y) - F_STAR, 1, 2)
    segment = np.linspace(SIDE, y, 400)
    lowest = np.argmin(list(map(filled(CAMEL, SIDE, r, 2), segment)))
    assert 0 < lowest < 399
    assert CAMEL(segment[lowest : lowest + 2].T).min() < F_STAR


@given(st.sampled_from(LOCAL[:4]), st.floats(1.001, 1e9), powers, generators)
def test_theorem_3_holds_for_the_well(minimiser, factor, rho, rng):
    """Beyond the bound on r, a global minimiser of f is below every point that is not lower."""
    f, x_star = minimiser
    low, high = np.transpose(f.bounds)
    least = ((high - low) ** 2).sum() / g(f.minimum - f(x_star), 1, rho)
    W = filled(f, x_star, factor * least, rho, well)
    points = [low, high, *rng.uniform(low, high, (50, f.n))]
    assert W(np.array(f.minimisers[0])) < min(W(x) for x in points if f(x) >= f(x_star))


def test_the_counterexample_s_algebra_fits_problem_3():
    x = np.random.default_rng(0).uniform(-3, 3, (2, 200_000))
    s, s0 = x[0] ** 2, (21 - 2 * 91**0.5) / 10
    factored = (x[1] - x[0] / 2) ** 2 + (s - S_STAR) ** 2 * (s - s0) / 6
    np.testing.assert_allclose(CAMEL(x) - F_STAR, factored, atol=1e-10)
    assert pytest.approx(S_STAR**2 * s0 / 6) == F_STAR
    lower = x[:, CAMEL(x) < F_STAR]
    determinants = [np.linalg.det(approx_fprime(point, CAMEL.gradient)) for point in lower.T]
    assert determinants == pytest.approx(7 - 25.2 * lower[0] ** 2 + 10 * lower[0] ** 4, abs=1e-5)
    assert min(determinants) > 2.5 and abs(lower).max() < 1
