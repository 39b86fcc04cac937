import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from ffm.filled import FilledFunction, Well, eq6, g
from ffm.study import earlier
from ffm.study.sections import theorems
from ffm.study.sections.pictures import camel_filled
from ffm.study.sections.theorems import CAMEL, SIDE_MINIMISER

minimisers = st.sampled_from(theorems.local_minimisers())
weights = st.floats(1e-3, 1e12)
powers = st.sampled_from([2, 4, 10, 100])
generators = st.integers(0, 2**32).map(np.random.default_rng)
F_STAR = CAMEL(SIDE_MINIMISER)


@given(minimisers, weights, powers, generators)
def test_theorem_1(minimiser, r, rho, rng):
    f, x_star = minimiser
    P = FilledFunction(x_star, f(x_star), r, rho)
    x = np.clip(x_star + rng.uniform(-1e-3, 1e-3, f.n), *np.transpose(f.bounds))
    assert P(x, f(x)) < P(x_star, f(x_star)) == 0


@given(minimisers, weights, powers, generators)
def test_theorem_2(minimiser, r, rho, rng):
    f, x_star = minimiser
    x = rng.uniform(*np.transpose(f.bounds))
    assume(f(x) >= f(x_star))
    gradient = FilledFunction(x_star, f(x_star), r, rho).gradient(x, f(x), f.gradient(x))
    assert gradient == pytest.approx(-2 * (x - x_star))


def lower_point(rng):
    points = rng.uniform(-1, 1, (500, 2))
    return points[CAMEL(points.T) < F_STAR - 1e-3][0]


@given(st.floats(1e-3, 1e3), st.sampled_from([2, 4]), generators)
def test_theorem_3_fails_since_p_curves_down_across_the_gradient(r, rho, rng):
    x, P = lower_point(rng), FilledFunction(SIDE_MINIMISER, F_STAR, r, rho)
    across = CAMEL.gradient(x)[::-1] * [1, -1] / np.linalg.norm(CAMEL.gradient(x))
    hessian = approx_fprime(x, lambda y: P.gradient(y, CAMEL(y), CAMEL.gradient(y)))
    assert across @ hessian @ across < -1.99


@given(generators)
def test_the_weaker_statement_holds_on_a_segment(rng):
    y = lower_point(rng)
    r = 1.01 * ((y - SIDE_MINIMISER) ** 2).sum() / g(CAMEL(y) - F_STAR, 1, 2)
    segment = np.linspace(SIDE_MINIMISER, y, 400).T
    lowest = camel_filled(segment, r).argmin()
    assert 0 < lowest < 399
    assert CAMEL(segment[:, lowest : lowest + 2]).min() < F_STAR


@given(st.sampled_from(theorems.local_minimisers()[:4]), st.floats(1.001, 1e9), powers, generators)
def test_theorem_3_holds_for_the_well(minimiser, factor, rho, rng):
    """Beyond the bound on r, a global minimiser of f is below every point that is not lower."""
    f, x_star = minimiser
    low, high = np.transpose(f.bounds)
    least = ((high - low) ** 2).sum() / g(f.minimum - f(x_star), 1, rho)
    well = Well(x_star, f(x_star), factor * least, rho)
    points = [low, high, *rng.uniform(low, high, (50, f.n))]
    outside = min(well(x, f(x)) for x in points if f(x) >= f(x_star))
    assert well(np.array(f.minimisers[0]), f.minimum) < outside


@given(st.floats(1e-3, 1e3), st.sampled_from([2, 4]), generators)
def test_the_well_s_gradient(r, rho, rng):
    x, P = lower_point(rng), Well(SIDE_MINIMISER, F_STAR, r, rho)
    slopes = approx_fprime(x, lambda y: P(y, CAMEL(y)))
    assert P.gradient(x, CAMEL(x), CAMEL.gradient(x)) == pytest.approx(slopes, 1e-4, 1e-4)


def test_the_counterexample_s_algebra_and_bounds_fit_problem_3():
    assert CAMEL.gradient(SIDE_MINIMISER) == pytest.approx([0, 0], abs=1e-12)
    x = np.random.default_rng(0).uniform(-3, 3, (2, 200_000))
    s, s_star, s0 = x[0] ** 2, (21 + 91**0.5) / 10, (21 - 2 * 91**0.5) / 10
    factored = (x[1] - x[0] / 2) ** 2 + (s - s_star) ** 2 * (s - s0) / 6
    np.testing.assert_allclose(CAMEL(x) - F_STAR, factored, atol=1e-10)
    depth, x1, x2, determinant = theorems.convexity_bounds().bound
    lower = x[:, CAMEL(x) < F_STAR]
    assert depth <= F_STAR < depth + 1e-3
    assert (abs(lower).max(axis=1) <= [x1, x2]).all()
    least = min(np.linalg.det(approx_fprime(point, CAMEL.gradient)) for point in lower.T)
    assert determinant <= least < determinant + 0.2


def test_the_notebook_s_trials_catch_a_broken_g(monkeypatch):
    assert not theorems.property_checks(0, 100).failures.any()
    monkeypatch.setattr(theorems, "g", lambda t, r, rho: 2 * g(t, r, rho))
    assert list(theorems.property_checks(0, 100).failures > 0) == [False, False, True, True]


def test_earlier_functions_are_as_printed():
    assert earlier.P(2, 1, r=3, rho=2) == pytest.approx(np.exp(-0.5) / 4)
    assert earlier.G(3, 1, r=3, rho=2) == pytest.approx(-4 * np.log(4) - 9)
    assert earlier.Q(2, 3, f_star=1, a=0.5) == pytest.approx(-2 * np.exp(2))
    assert earlier.H(2, 3, f_star=1, a=0.5) == pytest.approx(1 / np.log(3) - 2)


@pytest.mark.parametrize(
    "wrong_t",
    [lambda t: -abs(t), lambda t: t - 0.01, lambda t: -t],
    ids=["g on both sides", "g a little beyond the edge", "g on the wrong side"],
)
def test_the_trials_of_theorem_2_catch_a_wrong_p(wrong_t, shift):
    def wrong(x, fx, x_star, f_star, r, rho):
        return eq6(x, wrong_t(fx - f_star), x_star, 0, r, rho)

    def failures(formula):
        return theorems.property_checks(shift, 1000, formula).set_index("property").failures

    assert failures(wrong)["Theorem 2"] > failures(eq6)["Theorem 2"] == 0
