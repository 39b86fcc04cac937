"""A run is never silently wrong, never lost, and never pays twice."""

import itertools
import math
import os
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import rosen

import ffm
from ffm import Status
from ffm.solver.core.box import Box
from ffm.solver.core.objective import Objective

BOX = [(-4, 5)] * 2


def f(x):
    return ((x - 1) ** 2).sum(axis=0) + 3


@pytest.mark.parametrize(
    "call",
    [
        {"func": lambda x: np.ma.masked if x[0] < 0 else f(x)},
        {"func": lambda x: [np.ma.masked if x[0] < 0 else f(x)]},
        {"func": lambda x: np.ma.array([f(x) * (x[0] >= 0)], mask=x[0] < 0)},
        {"func": lambda x: np.ma.array(f(x) * (x[0] >= 0), mask=x[0] < 0), "vectorized": True},
        {"func": f, "jac": lambda x: np.ma.array([0.0, 0.0], mask=True)},
        {"func": lambda x: (np.ma.masked, None) if x[0] < 0 else (f(x), 2 * (x - 1)), "jac": True},
    ],
)
def test_masked_means_nan(solve, call):
    assert solve(bounds=BOX, **call).fun == pytest.approx(3, abs=1e-9)


@pytest.mark.parametrize(
    "value",
    ["1", b"1", bytearray(b"1"), None, [None], np.array("1"), np.complex128(1),
     np.timedelta64(1, "s"), np.datetime64("2017"), np.array(["1"], dtype=object)],
    ids=repr,
)  # fmt: skip
def test_what_is_not_a_real_number_is_refused(solve, value):
    with pytest.raises(ValueError, match="real numbers"):
        solve(lambda x: value, BOX)


@pytest.mark.parametrize("kind", [Fraction, Decimal, np.float32, int])
def test_other_real_numbers_are_read(solve, method, kind):
    result = solve(lambda x: kind(f(x)), BOX)
    assert result.fun == float(kind(f(result.x)))
    # The differences of fmincon vanish on steps. In single precision the result says so.
    is_blind = method == "paper" and (kind is int or (kind is np.float32 and not result.success))
    assert result.fun == pytest.approx(3, abs=1e-4) or is_blind


@pytest.mark.parametrize(
    ("answer", "stops"), [(np.True_, 1), (np.array([True]), 1), (np.False_, 0), (12, 0)]
)
def test_only_a_truth_value_stops_the_run(solve, answer, stops):
    assert (solve(f, BOX, callback=lambda result: answer).status is Status.CALLBACK) == stops


@pytest.mark.parametrize("kind", [KeyboardInterrupt, ZeroDivisionError])
@pytest.mark.parametrize("workers", [None, map])
def test_an_exception_carries_the_result_so_far(solve, kind, workers):
    values = []

    def failing(x):
        if len(values) == 40:
            raise kind
        values.append(f(x))
        return values[-1]

    with pytest.raises(kind) as caught:
        solve(failing, BOX, workers=workers)
    result = caught.value.result
    assert (result.fun, result.nfev, result.status) == (min(values), 40, Status.INTERRUPTED)
    assert str(result.x.tolist()) in caught.value.__notes__[-1]


def test_maxtime_has_its_own_status(solve, monkeypatch):
    calls = []
    monkeypatch.setattr("time.monotonic", lambda: len(calls))  # each call takes a second
    result = solve(lambda x: calls.append(x) or f(x), BOX, maxtime=30)
    assert (result.status, result.success, result.nfev) == (Status.MAXTIME, False, 30)


def test_progress_is_reported_every_few_gradients(solve):
    seen = [0]
    solve(rosen, [(-5, 10)] * 20, maxfun=3000, callback=lambda result: seen.append(result.nfev))
    assert np.diff([*seen, 3000]).max() <= 4 * 21


@pytest.mark.parametrize("func", [np.sum, lambda x: f(x - 9)])
def test_no_point_is_paid_for_twice_in_a_corner(solve, func):
    points = []
    solve(lambda x: points.append(x.tobytes()) or func(x), BOX * 2)
    assert len(set(points)) == len(points)


def test_only_the_latest_points_are_remembered(monkeypatch):
    monkeypatch.setattr("ffm.solver.core.objective.REMEMBERED", 100)
    objective, points = Objective(f, Box(np.zeros(1), np.ones(1))), np.linspace([0], [1], 1000)
    objective.batch(np.vstack([points, points[-50:], points[-150:-100]]))
    assert objective.nfev == 1050


def rugged(x):
    return f(x) - 9 * np.cos(6 * x).sum(axis=0)


# On the rugged one the ratio is 1.2, and for 24 seeds its standard deviation is 0.13.
@pytest.mark.parametrize(
    ("func", "seeds", "most"), [(f, 4, 1.2), (rosen, 4, 1.2), (rugged, 24, 1.7)]
)
def test_batches_hold_more_than_n_points_for_few_more_calls(func, seeds, most):
    sizes, box = [], [(-4, 5)] * 8

    def columns(x):
        sizes.append(x.shape[1])
        return func(x)

    batched, plain = (
        sum(ffm.minimize(g, box, rng=k, vectorized=g is columns).nfev for k in range(seeds))
        for g in (columns, func)
    )
    assert np.mean(sizes) > 8
    assert batched <= most * plain


def test_the_result_does_not_depend_on_the_workers(solve):
    with ThreadPoolExecutor(3) as threads:
        results = [solve(rosen, BOX, workers=w, maxfun=400) for w in (1, 2, map, threads.map)]
    for a, b in itertools.pairwise(results):
        assert (list(a.x), a.nfev, a.trace.improvements) == (
            list(b.x),
            b.nfev,
            b.trace.improvements,
        )


def process_id(x):
    return float(os.getpid())


def test_workers_are_other_processes(solve):
    assert solve(process_id, BOX, workers=2, maxfun=20).fun != os.getpid()


def test_more_than_ten_thousand_variables_are_refused_at_once(solve):
    for bounds in ([(0, 1)] * 10_001, itertools.repeat((0, 1))):
        with pytest.raises(ValueError, match="limit of 10,000 variables"):
            solve(lambda x: pytest.fail("called"), bounds)


def test_ten_thousand_variables_are_accepted():
    tracemalloc.start()
    result = ffm.minimize(f, [(-4, 5)] * 10_000, x0=np.full(10_000, 2.0), maxfun=300)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.nfev == 300
    assert math.isfinite(result.fun)
    assert peak < 1.5e9
