"""What every method promises, whatever the function."""

import math
import pickle

import numpy as np
import pytest
import scipy.optimize
from hypothesis import given, settings
from hypothesis import strategies as st

import ffm
from ffm import Status
from ffm.problems import PROBLEMS

BOX = [(-2, 3), (-3, 2)]
FIELDS = {"x", "fun", "nfev", "njev", "nit", "success", "status", "message", "xl", "funl", "trace"}


def fields(result):
    return set(result) - {"best_x", "best_fun"}  # which only the paper's method has


def bowl(x, centre=0.5):
    return ((x - centre) ** 2).sum(axis=0)


def bowl_gradient(x, centre=0.5):
    return 2 * (x - centre)


def ripples(x):
    return bowl(x) + (1 - np.cos(7 * (x - 0.5))).sum(axis=0)


class Spy:
    def __init__(self, func):
        self.func, self.points, self.values = func, [], []

    def __call__(self, x, *args):
        self.points.append(x.copy())
        self.values.append(self.func(x, *args))
        return self.values[-1]


corners = st.floats(-1e150, 1e150)


@settings(max_examples=40)
@given(st.lists(st.tuples(corners, corners).map(sorted), min_size=1, max_size=3), st.booleans())
def test_no_call_leaves_the_box(solve, bounds, downwards):
    low, high = np.transpose(bounds)
    spy = Spy(lambda x: x.sum() if downwards else -x.sum())
    result = solve(spy, bounds, maxfun=300)
    assert ((low <= spy.points) & (spy.points <= high)).all()
    assert solve(spy, bounds, x0=result.x, maxfun=1).fun == result.fun


@pytest.mark.parametrize("maxfun", [1, 2, 3, 7, 20, 61, 300])
@pytest.mark.parametrize("jac", [None, lambda x: bowl_gradient(x) + 7 * np.sin(7 * (x - 0.5))])
def test_maxfun_is_a_hard_cap_and_the_best_point_is_kept(solve, method, maxfun, jac):
    long_enough = {"b": 40} if method == "paper" else {}
    result = solve(spy := Spy(ripples), maxfun=maxfun, jac=jac, **long_enough)
    assert result.nfev == len(spy.values) == sum(result.trace.calls.values()) == maxfun
    assert result.fun == min(spy.values) == ripples(result.x)
    assert (result.status, result.success, fields(result)) == (Status.MAXFUN, False, FIELDS)
    assert "maxfun" in result.message


def test_it_stops_by_itself(solve):
    result = solve(spy := Spy(bowl), maxfun=10**9)
    assert (result.status, result.success, fields(result)) == (Status.CONVERGED, True, FIELDS)
    assert result.nfev == len(spy.values) < 3000
    assert result.x == pytest.approx([0.5, 0.5], abs=1e-6)
    assert len(result.xl) == 1
    assert pickle.loads(pickle.dumps(result)).fun == result.fun


@pytest.mark.parametrize("func", [lambda x: np.floor(x).sum(), lambda x: abs(x).max()])
def test_it_stops_on_steps_and_kinks(solve, method, func):
    result = solve(func, maxfun=30_000)
    passed_a_lower_step = method == "paper" and result.best_fun <= result.fun - 1
    assert result.status is (Status.UNSETTLED if passed_a_lower_step else Status.CONVERGED)


def test_a_target_ends_the_run_and_a_missed_one_is_no_success(solve):
    result = solve(spy := Spy(bowl), target=0.01)
    assert (result.status, result.success) == (Status.TARGET_REACHED, True)
    assert spy.values[-1] <= 0.01 < min(spy.values[:-1])
    missed = solve(bowl, target=-1)
    assert (missed.status, missed.success) == (Status.CONVERGED, False)
    assert "not reached" in missed.message


@pytest.mark.parametrize("bad", [math.nan, math.inf, 1e308])
@pytest.mark.parametrize("x0", [None, [-1.5, -2]])
@pytest.mark.filterwarnings("error")
def test_the_search_goes_round_holes(solve, method, bad, x0):
    def holed(x):
        return bad if x[0] < 0.3 or 1 < x[0] < 1.2 or x[1] < -1 else bowl(x)

    for seed in range(5):
        result = solve(holed, x0=x0, rng=seed)
        # The barrier method cannot cope with a cliff of 1e308, and says that it has failed.
        assert result.fun < 1e-8 or (method, bad, result.success) == ("paper", 1e308, False)
        assert np.isfinite(result.funl).all()


@pytest.mark.parametrize("maxfun", [None, 5])
@pytest.mark.filterwarnings("error")
def test_no_finite_value_is_a_failure(solve, maxfun):
    result = solve(lambda x: math.nan, maxfun=maxfun)
    assert (result.status, result.success) == (Status.NO_FINITE_VALUE, False)
    assert fields(result) == FIELDS
    assert (result.fun, result.xl.shape) == (math.inf, (0, 2))


def test_minus_infinity_ends_the_run(solve):
    result = solve(lambda x: -math.inf if bowl(x) < 0.1 else bowl(x))
    assert (result.status, result.success) == (Status.UNBOUNDED, False)


@pytest.mark.parametrize("kind", [ValueError, StopIteration, KeyboardInterrupt])
@pytest.mark.parametrize("when", [1, 9, 16, 60, 100, 150])
def test_an_exception_reaches_the_caller(solve, kind, when):
    error, spy = kind("mine"), Spy(ripples)

    def failing(x):
        value = spy(x)
        if len(spy.values) == when:
            raise error
        return value

    with pytest.raises(kind) as caught:
        solve(failing)
    assert caught.value is error


@pytest.mark.parametrize("reading", ["literal", "unconditional"])
def test_no_stage_of_a_search_turns_a_stop_iteration_into_something_else(method, reading):
    options = {"patience": 60} if method == "adaptive" else {"reading": reading, "B": 3}
    calls = ffm.minimize(ripples, BOX, method=method, rng=0, **options).nfev
    for last in range(0, calls, 1 + calls // 25):
        left = iter(range(last))
        with pytest.raises(StopIteration):
            ffm.minimize(
                lambda x, it=left: ripples(x) + 0 * next(it), BOX, method=method, rng=0, **options
            )


def test_the_objective_keeps_the_caller_s_numpy_error_settings(solve):
    with np.errstate(divide="raise"), pytest.raises(FloatingPointError):
        solve(lambda x: np.float64(1) / 0)


def test_equal_bounds_fix_a_variable(solve):
    for jac in (None, bowl_gradient):
        result = solve(spy := Spy(bowl), [(0, 1), (0.1, 0.1), (0, 1)], jac=jac)
        assert {x[1] for x in spy.points} == {0.1}
        assert result.x == pytest.approx([0.5, 0.1, 0.5], abs=1e-6)
    fixed = solve(bowl, [(1, 1), (2, 2)], x0=[1, 2])
    assert (list(fixed.x), fixed.nfev, fixed.success) == ([1, 2], 1, True)


def test_pairs_and_bounds_objects_are_alike(solve):
    expected = solve(ripples).x
    for bounds in (
        scipy.optimize.Bounds([-2, -3], [3, 2]),
        np.array(BOX),
        zip([-2, -3], [3, 2], strict=True),
    ):
        assert list(solve(ripples, bounds).x) == list(expected)
    assert solve(bowl, scipy.optimize.Bounds(0, 1), x0=[0, 0, 0]).x.shape == (3,)


def test_x0_is_the_first_call(solve):
    solve(spy := Spy(bowl), x0=[0.1, -0.7])
    assert list(spy.points[0]) == [0.1, -0.7]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"bounds": [(0, 1), (2, 1)]}, r"bounds\[1\] is reversed"),
        ({"bounds": [(0, math.inf)]}, r"bounds\[0\].* finite"),
        ({"bounds": [(math.nan, 1)]}, r"bounds\[0\].* finite"),
        ({"bounds": [(0, None)]}, "bounds, a finite"),
        ({"bounds": None}, "bounds are required"),
        ({"bounds": []}, "pair for each variable"),
        ({"bounds": (0, 1)}, "pair for each variable"),
        ({"bounds": [(0, 1), (0, 1, 2)]}, "pair for each variable"),
        ({"x0": [0, 0, 0]}, "x0 has shape .* 2 variables"),
        ({"x0": [0, 9]}, r"x0\[1\] = 9.0 is outside"),
        ({"x0": [math.nan, 0]}, r"x0\[0\]"),
        ({"maxfun": 0}, "maxfun must be"),
        ({"maxfun": 2.5}, "maxfun must be"),
        ({"target": "low"}, "target must be"),
        ({"rng": "seven"}, "rng must be"),
        ({"method": "best"}, "method must be one of adaptive"),
        ({"max_fun": 9}, "unknown option 'max_fun'"),
        ({"jac": "cs"}, "jac, as a string, must be"),
        ({"jac": lambda x: [1, 2, 3]}, "must have 2 entries"),
        ({"jac": True}, r"must return \(value, gradient\)"),
        ({"callback": 3}, "callback must be"),
        ({"vectorized": "yes"}, "vectorized must be"),
        ({"func": 3}, "func must be"),
        ({"func": lambda x: x}, r"a scalar, not an array of shape \(2,\)"),
        ({"func": lambda x: None}, "a scalar.* not None"),
        ({"func": lambda x: 1j}, "real numbers"),
        ({"func": lambda x: 1.0, "vectorized": True}, "one value a column"),
    ],
)
def test_a_mistake_is_named(solve, mistake, message):
    with pytest.raises((TypeError, ValueError), match=message):
        solve(**{"func": bowl} | mistake)


@pytest.mark.parametrize("wrap", [np.atleast_1d, np.atleast_2d, np.array, lambda value: [value]])
def test_a_size_one_array_is_a_scalar(solve, wrap):
    result = solve(lambda x: wrap(bowl(x)))
    assert type(result.fun) is float
    assert result.fun == solve(bowl).fun


def test_args_reach_both_functions_and_gradients_save_calls(solve):
    box = [(-2, 3)] * 6
    plain = solve(bowl, box, (1.5,))
    apart = solve(bowl, box, (1.5,), jac=bowl_gradient)
    spy = Spy(lambda x, centre: (bowl(x, centre), bowl_gradient(x, centre)))
    together = solve(spy, box, 1.5, jac=True)
    for result in (apart, together):
        assert result.x == pytest.approx([1.5] * 6)
        assert result.nfev < plain.nfev
        assert result.njev > 0 == plain.njev
    assert together.nfev == len(spy.values)


def test_overwriting_x_does_no_harm(solve):
    def vandal(function):
        def overwriting(x):
            value = function(x)
            x[:] = 99
            return value

        return overwriting

    clean = solve(bowl, jac=bowl_gradient)
    damaged = solve(vandal(bowl), jac=vandal(bowl_gradient), callback=lambda r: r.x.fill(99))
    assert (list(damaged.x), damaged.nfev) == (list(clean.x), clean.nfev)


@pytest.mark.parametrize("maxfun", [None, 1, 10, 100])
def test_vectorized_takes_columns(solve, maxfun):
    result = solve(spy := Spy(bowl), vectorized=True, maxfun=maxfun)
    assert {len(x) for x in spy.points} == {2}
    assert result.nfev == sum(x.shape[1] for x in spy.points)
    assert len(spy.points) < result.nfev or maxfun == 1
    assert result.fun < 1e-12 or maxfun


def test_rng_repeats_a_run_and_global_state_is_untouched(solve):
    before = pickle.dumps(np.random.get_state())  # noqa: NPY002
    spies = [Spy(ripples) for _ in range(4)]
    for spy, rng in zip(spies, (0, np.random.default_rng(0), 1, None), strict=True):
        solve(spy, rng=rng, maxfun=500)
    assert [np.array_equal(spy.points, spies[0].points) for spy in spies] == [1, 1, 0, 0]
    assert pickle.dumps(np.random.get_state()) == before  # noqa: NPY002


def test_the_callback_sees_the_best_so_far_and_may_stop(solve):
    spy, seen = Spy(ripples), []

    def watch(*, intermediate_result):
        assert intermediate_result.fun == min(spy.values) == ripples(intermediate_result.x)
        seen.append(intermediate_result)

    def stop(result):
        raise StopIteration

    assert 0 < solve(spy, callback=watch).nit <= len(seen)
    stopped = solve(ripples, callback=stop)
    assert (stopped.status, stopped.success, fields(stopped)) == (Status.CALLBACK, False, FIELDS)
    assert (stopped.nfev, stopped.fun) == (seen[0].nfev, seen[0].fun)


def test_nothing_prints_unless_asked(solve, capfd):
    solve(ripples)
    assert capfd.readouterr() == ("", "")
    solve(ripples, disp=True, maxfun=200)
    assert "200/200" in capfd.readouterr().err


def test_xl_lists_distinct_minima_best_first(solve, method):
    f, escaping = PROBLEMS["1"], {"reach": 0.07, "ruls": False, "r": 4}
    result = solve(f, f.bounds, x0=[1.7], **escaping if method == "paper" else {})
    assert len(result.xl) > 1
    assert (list(result.xl[0]), result.funl[0]) == (list(result.x), result.fun)
    assert list(result.funl) == sorted(f(x) for x in result.xl)
    assert np.diff(np.sort(result.xl.ravel())).min() > 0.5
    assert all(x in f.bounds[0] or abs(f.gradient(x)) < 1e-3 for x in result.xl.ravel())


def test_as_a_method_of_scipy_s_minimize(method):
    def through_scipy(func=bowl, **named):
        options = {"method": method, "rng": 0}
        return scipy.optimize.minimize(func, [2, 1], method=ffm.minimize, options=options, **named)

    seen = []
    result = through_scipy(bounds=BOX, args=(1.0,), callback=seen.append)
    assert result.x == pytest.approx([1, 1]) == seen[-1]
    spy = Spy(lambda x: (bowl(x), bowl_gradient(x)))
    assert len(spy.values) == 0 < through_scipy(spy, bounds=BOX, jac=True).nfev == len(spy.values)
    with pytest.raises(ValueError, match="bounds are required"):
        through_scipy()
    for constraint in ({"type": "eq", "fun": sum}, [scipy.optimize.LinearConstraint([1, 1], 0, 1)]):
        with pytest.raises(ValueError, match="cannot honour constraints"):
            through_scipy(bounds=BOX, constraints=constraint)
