"""The check of the workers, with maps that stand for other processes."""

import numpy as np
import pytest

import ffm

BOX = [(-4, 5)] * 2


def bowl(x):
    return float((x - 1) @ (x - 1))


def spoiling(spoil):
    return lambda task, points: [spoil(task(x)) for x in points]


@pytest.mark.parametrize(
    "spoil",
    [lambda v: v + 1, lambda v: -v, lambda v: v - (v < 1e-3)],
    ids=["shifted", "upside down", "only at the bottom"],
)
@pytest.mark.parametrize("options", [{}, {"target": 1e-9}])
def test_another_function_is_refused(solve, spoil, options):
    with pytest.raises(RuntimeError, match="do not compute your function"):
        solve(bowl, BOX, workers=spoiling(spoil), **options)


def test_a_large_constant_does_not_hide_it():
    with pytest.raises(RuntimeError, match="do not compute your function"):
        ffm.minimize(lambda x: 1e8 + bowl(x), BOX, workers=spoiling(lambda v: v + 2), rng=0)


def test_an_inner_solver_that_starts_from_its_last_answer_is_not_refused(solve, method):
    def warm_started():
        z = 0.0

        def f(x):
            nonlocal z
            while abs(change := np.cos(z) / 2 + x[0] - z) > 1e-4:
                z += change
            return (z - 2) ** 2 + z / 10 + x[1] ** 2

        return f

    theirs = warm_started()
    result = solve(warm_started(), BOX, workers=lambda _, xs: list(map(theirs, xs)), maxfun=3000)
    assert result.fun == pytest.approx(0.1975, abs=1e-3) or (
        method == "paper" and not result.success
    )


@pytest.mark.parametrize("spoil", [lambda v: float(np.float32(v)), lambda v: v + 1e-14])
def test_other_rounding_is_not(solve, method, spoil):
    result = solve(bowl, BOX, workers=spoiling(spoil))
    assert result.fun < 1e-9 or (method, result.status) == ("paper", ffm.Status.UNSETTLED)


@pytest.mark.parametrize("draw", ["normal", "poisson", "standard_cauchy"])
@pytest.mark.parametrize("maxfun", [7, 8, 9, 300])
def test_nor_is_noise_and_every_call_is_counted(draw, maxfun, shift):
    rng, calls = np.random.default_rng(shift), []

    def noisy(x):
        calls.append(x)
        return bowl(x) + getattr(rng, draw)()

    for seed in range(5):
        calls.clear()
        result = ffm.minimize(noisy, BOX, workers=map, maxfun=maxfun, rng=seed)
        assert result.nfev == len(calls) == sum(result.trace.calls.values()) <= maxfun


def test_a_difference_that_no_calls_are_left_to_confirm_is_mentioned():
    result = ffm.minimize(bowl, BOX, workers=spoiling(lambda v: v + 1), maxfun=15, rng=0)
    assert "in the caller, perhaps by noise" in result.message


def test_a_function_that_runs_only_in_the_workers_still_does():
    def needs_a_cluster(x):
        raise FileNotFoundError

    result = ffm.minimize(needs_a_cluster, BOX, workers=lambda _, xs: map(bowl, xs), rng=0)
    assert result.success
    assert "The workers are unchecked: here func raised FileNotFoundError" in result.message
