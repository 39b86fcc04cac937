import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ffm.filled import Filled, eq6, g
from ffm.problems import PROBLEMS

weights = st.floats(min_value=0, exclude_min=True, allow_infinity=False)
powers = st.integers(1, 10**6).map(lambda half: 2 * half)


@given(st.floats(-50, -1e-3), st.floats(1e-3, 1e10), st.sampled_from([2, 4, 10]))
def test_g_is_eq_6(t, r, rho):
    assert g(t, r, rho) == pytest.approx(r * math.atan(t**rho), rel=1e-12)
    assert g(-t, r, rho) == 0


@given(st.floats(allow_nan=False), weights, powers)
def test_nothing_overflows(t, r, rho):
    assert 0 <= g(t, r, rho) <= r * (math.pi / 2)
    assert math.isfinite(g(t, r, rho))


@pytest.mark.parametrize(
    ("x_star", "r", "dips"),
    [(1.7062, 4, [-0.8275, 0.1833, 2.7150]), (-0.1964, 3, [-1.0967]), (-1.4523, 3, [])],
)
def test_dips_on_problem_1(x_star, r, dips):
    f, grid = PROBLEMS["1"], np.linspace(-2, 4, 30001)
    P = Filled(eq6, f, np.array([x_star]), f(x_star), r).given
    p = np.array([P(x, fx) for x, fx in zip(grid[:, None], f(grid[None]), strict=True)])
    assert grid[1:-1][(p[1:-1] < p[:-2]) & (p[1:-1] < p[2:])] == pytest.approx(dips, abs=3e-4)
