import math
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from ffm.filled import Filled, FilledFunction, eq6, g
from ffm.problems import PROBLEMS
from ffm.solver.paper.terms import g_slope, gradient_of, well

weights = st.floats(min_value=0, exclude_min=True, allow_infinity=False)
powers = st.integers(1, 10**6).map(lambda half: 2 * half)


@given(st.floats(-50, -1e-3), st.floats(1e-3, 1e10), st.sampled_from([2, 4, 10]))
def test_g_is_eq_6(t, r, rho):
    assert g(t, r, rho) == pytest.approx(r * math.atan(t**rho), rel=1e-12)
    slope = r * rho * t ** (rho - 1) / (1 + t ** (2 * rho))
    assert g_slope(t, r, rho) == pytest.approx(slope, rel=1e-12)
    assert g(-t, r, rho) == g_slope(-t, r, rho) == 0


@given(st.floats(allow_nan=False), weights, powers)
def test_nothing_overflows(t, r, rho):
    assert 0 <= g(t, r, rho) <= r * (math.pi / 2)
    assert math.isfinite(g(t, r, rho))
    assert -math.inf < g_slope(t, r, rho) <= 0


@pytest.mark.parametrize("rho", [2, 4])
@pytest.mark.parametrize("x", [(0.1, 0.2), (-0.3, -0.2), (2.0, -1.0)])
@pytest.mark.parametrize(("formula", "sign"), [(eq6, 1), (well, -1)])
def test_the_gradient_that_scipy_s_solvers_take(x, rho, formula, sign):
    f, x, x_star = PROBLEMS["3"], np.array(x), np.array([1.74755, 0.87378])
    P = Filled(partial(formula, rho=rho), f, x_star, f(x_star), 100)
    slopes = gradient_of(sign, rho)(P, x, f(x), lambda: f.gradient(x))
    assert slopes == pytest.approx(approx_fprime(x, P), abs=1e-4)


@pytest.mark.parametrize("rho", [2, 4])
@pytest.mark.parametrize("x", [(0.1, 0.2), (-0.3, -0.2), (2.0, -1.0)])
def test_gradient_matches_differences(x, rho):
    f, x, x_star = PROBLEMS["3"], np.array(x), np.array([1.74755, 0.87378])
    P = FilledFunction(x_star, f(x_star), 100, rho)
    differences = approx_fprime(x, lambda y: P(y, f(y)))
    assert P.gradient(x, f(x), f.gradient(x)) == pytest.approx(differences, abs=1e-4)


@pytest.mark.parametrize(
    ("x_star", "r", "dips"),
    [(1.7062, 4, [-0.8275, 0.1833, 2.7150]), (-0.1964, 3, [-1.0967]), (-1.4523, 3, [])],
)
def test_dips_on_problem_1(x_star, r, dips):
    f, grid = PROBLEMS["1"], np.linspace(-2, 4, 30001)
    P = FilledFunction(np.array([x_star]), f(x_star), r)
    p = np.array([P(x, fx) for x, fx in zip(grid[:, None], f(grid[None]), strict=True)])
    assert grid[1:-1][(p[1:-1] < p[:-2]) & (p[1:-1] < p[2:])] == pytest.approx(dips, abs=3e-4)


@pytest.mark.parametrize(("name", "value"), [("rho", 3), ("rho", 2.5), ("rho", 0), ("r", 0)])
def test_invalid_parameters_are_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        FilledFunction(np.zeros(1), 0.0, **{name: value})
