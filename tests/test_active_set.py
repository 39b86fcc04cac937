"""Our reimplementation of fmincon's older algorithm."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

import ffm
from study import active_set, fmincon
from study.paper import printed


def descend(f, start, low, high, **options):
    """Its end, and the points that it tried."""
    points = []
    start, low, high = np.array(np.broadcast_arrays(start, low, high), dtype=float)
    end = active_set.descend(lambda x: points.append(x) or f(x), start, low, high, **options)
    return end, np.array(points)


def test_its_hessian_gives_four_steps_of_the_published_log_and_misses_the_fifth():
    log = printed("active_set_log", "fmincon")
    values = fmincon.active_set_values(log.share_of_step[1:].astype(float))
    assert list(log.f == [f"{value:.6g}" for value in values]) == [True] * 5 + [False]


def test_the_two_published_runs_without_counts_end_as_we_report():
    assert descend(lambda x: -np.exp(-x[0]), [300], 300, 400)[0] == 300
    assert descend(lambda x: -np.exp(x[0]), [300], 300, 400)[0] == 400


def test_as_in_the_log_a_whole_step_takes_three_calls_and_a_halved_one_four():
    assert len(descend(lambda x: x @ x / 2, [1, 2], -9, 9)[1]) == 3 + 3
    assert len(descend(lambda x: 1.0000001 * x @ x, [1, 2], -9, 9)[1]) == 3 + 4


def test_it_stops_after_the_step_that_passes_100_calls_a_variable():
    def valley(x):
        return (1e4 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum()

    assert 300 < len(descend(valley, [-1.2, 1, -1.2], -2, 2)[1]) < 330
    assert len(descend(valley, [-1.2, 1, -1.2], -2, 2, calls_a_variable=np.inf)[1]) > 330


@given(st.integers(0, 2**32).map(np.random.default_rng), st.integers(1, 6))
def test_a_step_is_the_lowest_point_of_its_model_in_the_box(rng, n):
    A, b = rng.normal(size=(n + 2, n)), 3 * rng.normal(size=n + 2)
    least, most = -rng.random(n) * rng.integers(2, size=n), rng.random(n)
    step = active_set._lowest_of_model(A.T @ A, -b @ A, least, most)
    assert step == pytest.approx(lsq_linear(A, b, (least, most), "bvls").x, abs=1e-7)


@pytest.mark.parametrize("hole", [np.nan, np.inf])
@pytest.mark.parametrize("height", [1e-300, 1, -1, 1e300])
def test_it_ends_in_the_box_whatever_f_does(hole, height):
    def f(x):
        return hole if x[0] < -1 else height * np.sin(3 * x).sum()

    with np.errstate(all="ignore"):
        assert np.abs(descend(f, [0.3, -0.9], -2, 2)[1]).max() <= 2
    result = ffm.minimize(f, [(-2, 2)] * 2, method="paper", solver=active_set.descend, rng=0)
    assert np.isfinite(result.fun)
