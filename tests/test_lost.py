"""A run that has little to go on looks further, ends by itself, and says what it met."""

import itertools
import math

import numpy as np
import pytest

import ffm
from ffm import Status


def bowl_in_a_plateau(x):
    squared = ((x + 2) ** 2).sum(axis=0)
    return np.where(squared < 4, squared, 1e6)


@pytest.mark.parametrize("vectorized", [False, True])
def test_it_looks_on_beyond_a_plateau(solve, vectorized):
    """The bowl is 1 part in 2,000 of the box, and 16,000 draws miss it once in 2,700 runs."""
    results = [
        solve(bowl_in_a_plateau, [(-10, 10)] * 4, vectorized=vectorized, rng=seed)
        for seed in range(10)
    ]
    assert sum(result.fun < 1e-9 for result in results) >= 9
    assert all(result.success == (result.fun < 1e-9) for result in results)


@pytest.mark.parametrize(
    "penalty",
    [
        lambda x: np.where(x[1] < -5, 2e6, 1e6),
        lambda x: np.where(x[1] > 0, 2e6, 1e6),  # the bowl is within the higher level
        lambda x: np.where(x[1] < 4, 2e6, 1e6),
        lambda x: 1e6 * (1 + (x < -5).sum(axis=0)),
        lambda x: np.where(x[1] < -5, 2e6 - x[1], 1e6),
    ],
    ids=["two levels", "in the higher", "a small lower", "five levels", "a slope above"],
)
def test_the_default_looks_on_beyond_a_plateau_that_has_higher_ground(penalty):
    def f(x):
        squared = ((x - 6) ** 2).sum(axis=0)
        return np.where(squared < 4, squared, penalty(x))

    results = [ffm.minimize(f, [(-10, 10)] * 4, vectorized=True, rng=seed) for seed in range(4)]
    assert sum(result.fun < 1e-9 for result in results) >= 3


@pytest.mark.parametrize(
    ("f", "most"),
    [
        (lambda x: max(x @ x - 4, 0), 1.2),
        (lambda x: (np.round(x) ** 2).sum(), 1.2),
        (lambda x: max(x[0], 0), 1.6),
    ],
    ids=["small", "steps", "half of the box"],
)
def test_a_true_flat_minimum_costs_the_default_little_more(monkeypatch, f, most):
    result = ffm.minimize(f, [(-10, 10)] * 4, rng=0)
    monkeypatch.setattr("ffm.solver.api.find_lower_ground", lambda *_: False)
    assert (result.success, result.fun) == (True, 0)
    assert result.nfev <= most * ffm.minimize(f, [(-10, 10)] * 4, rng=0).nfev


@pytest.mark.parametrize("func", [lambda x: 7, lambda x: 7.0 if x[0] < 0 else math.nan])
def test_one_value_everywhere_is_no_success(solve, func):
    result = solve(func)
    assert (result.status, result.success, result.fun) == (Status.FLAT, False, 7)
    assert 8000 < result.nfev == sum(result.trace.calls.values()) < 15_000
    assert "was the same" in result.message
    assert "was the same" in solve(func, maxfun=50).message
    assert solve(func, target=7).success


def test_a_plateau_that_is_the_minimum_is_a_success(solve):
    result = solve(lambda x: max(x[0], 2.9))
    assert (result.success, result.fun) == (True, 2.9)


def test_the_user_s_patience_bounds_the_look():
    result = ffm.minimize(lambda x: 7, [(0, 1)] * 2, patience=100, rng=0)
    assert result.status is Status.FLAT
    assert result.nfev < 1000


def drifting(rate):
    calls = itertools.count()
    return lambda x: (
        (x * x).sum(axis=0) - rate * np.reshape([next(calls) for _ in x[0].flat], x.shape[1:])
    )


@pytest.mark.parametrize("options", [{}, {"vectorized": True}, {"workers": 1}])
@pytest.mark.parametrize("n", [1, 2, 5])
def test_a_falling_objective_ends_the_run_and_is_named(n, options):
    result = ffm.minimize(drifting(1e-4), [(-4, 5)] * n, maxfun=20_000 * n, rng=0, **options)
    assert result.status is not Status.MAXFUN
    assert "does not repeat" in result.message


def test_every_method_names_it(solve, method):
    continuing = {"reading": "unconditional"} if method == "paper" else {}
    result = solve(drifting(1e-4), [(-4, 5)] * 2, **continuing)
    assert "does not repeat" in result.message
    assert (result.status, result.success) == (Status.UNREPEATABLE, False)


@pytest.mark.parametrize("rate", [-1e-4, 1e-8])
def test_a_rising_or_slowly_falling_objective_is_named_too(rate):
    result = ffm.minimize(drifting(rate), [(-4, 5)] * 2, maxfun=40_000, rng=0)
    assert result.status is not Status.MAXFUN
    assert "does not repeat" in result.message


@pytest.mark.parametrize("noise", [0, 0.01])
def test_only_noise_is_said_not_to_repeat_at_a_kink(noise):
    rng = np.random.default_rng(0)
    result = ffm.minimize(lambda x: abs(x - 1).sum() + rng.normal(0, noise), [(-4, 5)] * 3, rng=0)
    assert result.success
    assert ("does not repeat" in result.message) == bool(noise)


@pytest.mark.parametrize("sign", [1, -1])
def test_minima_decades_apart_are_distinct(sign):
    def f(x):
        return math.sin(2 * math.log(sign * x[0])) + 0.02 * math.log(sign * x[0])

    inside = np.exp((-math.acos(-0.01) + 2 * math.pi * np.arange(-5, 3)) / 2)
    complete = 0
    for seed in range(3):
        result = ffm.minimize(f, [sorted([sign * 1e-8, sign * 1e3])], patience=5000, rng=seed)
        ends = [abs(step.x[0]) for step in result.trace.steps if step.kind == "minimum"]
        wall = [1e-8] if min(ends) < 1.01e-8 else []
        assert np.sort(abs(result.xl.ravel())) == pytest.approx([*wall, *inside], rel=1e-2)
        complete += len(result.xl) == 9
    # The highest minimum, at the wall, has so narrow a basin that 1 search in 100 never enters it.
    assert complete >= 2


@pytest.mark.parametrize(
    ("f", "bounds"),
    [
        (lambda x: x @ x + 1, [(1e-8, 1e3)] * 3),
        (lambda x: x @ x, [(-1e3, 1e3)] * 2),
        (lambda x: (x**4).sum() + 1, [(1e-8, 1e3)] * 2),
        (lambda x: np.log(x[0] / 1e-5) ** 2, [(1e-8, 1e3)]),
    ],
)
def test_one_minimum_near_zero_stays_one(f, bounds):
    assert [len(ffm.minimize(f, bounds, rng=seed).xl) for seed in range(4)] == [1] * 4


KINKS = {
    "cusps": (lambda x: (abs(x + 2) ** 0.4).sum(), 2),
    "more cusps": (lambda x: (abs(x + 2) ** 0.4).sum(), 4),
    "sum of sizes": (lambda x: abs(x + 2).sum(), 4),
    "turned": (lambda x: abs(x[0] + 2 * x[1] + 6) + abs(2 * x[0] - x[1] + 2), 2),
}


@pytest.mark.parametrize("maxfun", [None, 800])
@pytest.mark.parametrize("name", KINKS)
def test_a_descent_that_stalls_on_a_kink_lists_no_minimum(name, maxfun):
    f, n = KINKS[name]
    listed = [len(ffm.minimize(f, [(-6, 3)] * n, maxfun=maxfun, rng=seed).xl) for seed in range(4)]
    assert listed == [1] * 4


def test_true_minima_at_kinks_are_listed():
    def f(x):
        return abs(abs(x + 1.5) - 2).sum()

    results = [ffm.minimize(f, [(-6, 3)] * 2, rng=seed) for seed in range(5)]
    assert max(result.funl.max() for result in results) < 1e-3
    assert sum(len(result.xl) for result in results) >= 16  # of 20. About 19 are
