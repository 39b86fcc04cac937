"""Calls written for SciPy's optimisers."""

import json
import sys

import numpy as np
import pytest
import scipy.optimize

import ffm
from ffm import Status
from ffm.problems import PROBLEMS

BOX = [(-4, 5)] * 2


def f(x):
    return ((x - 1) ** 2).sum() + 3


@pytest.mark.parametrize(
    "habit",
    [{"seed": 1}, {"seed": np.random.RandomState(1)}, {"maxiter": 1000}, {"tol": 1e-6}, {"disp": 0},
     {"disp": 1}, {"maxfun": np.inf}, {"jac": "2-point"}, {"constraints": ()}, {"workers": 1},
     {"bounds": {"a": (-4, 5), "b": (-4, 5)}.values()}, {"integrality": [False, False]}],
    ids=lambda habit: next(iter(habit)),
)  # fmt: skip
def test_it_is_understood(method, habit):
    result = ffm.minimize(**{"func": f, "bounds": BOX, "method": method} | habit)
    assert result.success
    assert result.fun == pytest.approx(3)


def test_seed_is_rng_and_maxiter_is_a_cap(method):
    by_seed, by_rng = (ffm.minimize(f, BOX, method=method, **{k: 5}) for k in ("seed", "rng"))
    assert by_seed.trace.improvements == by_rng.trace.improvements
    capped = ffm.minimize(f, BOX, method=method, maxiter=1)
    assert (capped.nit, capped.status, capped.success) == (1, Status.MAXITER, False)


def test_a_large_tol_shortens_the_search(method):
    shubert = PROBLEMS["7"]
    options = {"method": method, "x0": [9, 9]}
    options |= {"reading": "unconditional", "B": 20} if method == "paper" else {}
    plain, loose = (
        sum(ffm.minimize(shubert, shubert.bounds, rng=k, tol=tol, **options).nfev for k in range(5))
        for tol in (None, 1000)
    )
    assert loose < plain


def test_a_list_of_args_is_spread_unless_func_takes_it_whole(solve):
    for func in (lambda x, a, b: f(x - a) + b, lambda x, c: f(x - c[0]) + c[1]):
        result = solve(func, BOX, [2, 4])
        assert (*result.x, result.fun) == pytest.approx((3, 3, 7))


@pytest.mark.parametrize(
    ("keyword", "advice"),
    [
        ({"integrality": [True, False]}, "round them"),
        ({"constraints": {"type": "eq", "fun": sum}}, "add a penalty"),
        ({"popsize": 20}, "tunes another solver"),
        ({"maxfev": 20}, "use maxfun"),
        ({"callback": lambda: None}, "callback must take"),
        ({"callback": lambda a, b, c, d: None}, "callback must take"),
        ({"seed": 1}, "rng or seed, not both"),
    ],
)
def test_what_cannot_be_done_is_refused_with_advice_before_any_call(solve, keyword, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        solve(lambda x: pytest.fail("called"), BOX, **keyword)


def test_other_solvers_callbacks_get_their_own_arguments(solve):
    seen = []
    solve(f, BOX, callback=lambda x, value, context: seen.append(f(x) == value))
    solve(f, BOX, callback=lambda xk, convergence: seen.append(len(xk) == 2 and convergence >= 0))
    assert len(seen) > 2
    assert all(seen)


def test_annotations_that_only_a_checker_can_read_are_left_alone(solve):
    lazily = "from __future__ import annotations\n" * (sys.version_info < (3, 14))
    names = {"f": f}
    exec(lazily + "def func(x: Vector, a: f.missing, b) -> Number: return f(x - a) + b", names)
    exec(lazily + "def callback(intermediate_result: Result): return True", names)
    assert solve(names["func"], BOX, [2, 4], callback=names["callback"]).status is Status.CALLBACK


def test_as_a_method_it_clips_x0_and_takes_tol_and_maxiter(method):
    options = {"method": method, "maxiter": 500, "rng": 0}
    with pytest.warns(scipy.optimize.OptimizeWarning, match="clipped"):
        result = scipy.optimize.minimize(
            f, [9, 0], method=ffm.minimize, bounds=BOX, tol=1e-8, options=options
        )
    assert result.fun == pytest.approx(3)


@pytest.mark.filterwarnings("ignore::scipy.optimize.OptimizeWarning")
def test_inside_basinhopping(method):
    local = {"method": ffm.minimize, "bounds": BOX, "options": {"method": method, "rng": 0}}
    result = scipy.optimize.basinhopping(f, [5, 5], 2, stepsize=9, minimizer_kwargs=local, rng=0)
    assert result.fun == pytest.approx(3)


def test_a_result_can_be_written_as_json(solve):
    result = solve(f, BOX)
    loaded = json.loads(json.dumps(result, default=lambda v: v.tolist()))
    assert (loaded["x"], loaded["status"]) == (list(result.x), 0)
    assert loaded["trace"]["steps"][0]["x"] == list(result.trace.steps[0].x)
