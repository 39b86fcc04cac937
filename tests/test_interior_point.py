"""Our fmincon: beside published runs, on hostile input, and in the paper's method."""

import numpy as np
import pytest
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st

import ffm
from ffm.problems import PROBLEMS, solved_level
from ffm.twenty import TWENTY
from study.fmincon import CASES, Case, reimplemented
from study.paper import printed

PUBLISHED = printed("calls", "fmincon").set_index("problem").calls.astype(int)
ONE = PROBLEMS["1"]


def run(f, bounds, **options):
    return ffm.minimize(f, bounds, **{"method": "paper", "rng": 0} | options)


def steps_of(case):
    return reimplemented(case)[0]


def test_it_repeats_the_published_log_row_by_row():
    log, ours = printed("log", "fmincon"), steps_of(CASES["A bowl"])
    assert list(ours.evaluations) == list(log.calls.astype(int))
    assert list(ours.f) == pytest.approx(list(log.f.astype(float)), rel=1e-6)


@pytest.mark.parametrize("name", ["A bowl", "HS3", "HS4", "HS5", "HS25"])
def test_it_makes_the_very_calls_of_fmincon(name):
    assert reimplemented(CASES[name])[1] == PUBLISHED[name]


@pytest.mark.parametrize(("name", "calls", "minimum"), [("HS1", 104, 0), ("HS45", 136, 1)])
def test_the_two_counts_that_it_misses_stay_as_we_report_them(name, calls, minimum):
    steps, count = reimplemented(CASES[name])
    assert count == pytest.approx(calls, abs=1)
    assert steps.f.iloc[-1] == pytest.approx(minimum, abs=5e-6)  # 1e-6 for each wall


def test_it_stops_after_the_step_that_passes_3000_calls():
    steps = steps_of(CASES["Chained Rosenbrock"]._replace(start=[-1.2, 1] * 25))
    assert steps.evaluations.iloc[-2] <= 3000 < steps.evaluations.iloc[-1]


@pytest.mark.parametrize("width", [0, 5e-324, 2e-16, 1e-12, 1e-8, 1e-4, 1])
@pytest.mark.parametrize("low", [0, 1, -1e9])
def test_a_fixed_variable_or_a_narrow_box_is_never_left(low, width):
    def f(x):
        assert low <= x[1] <= low + width
        return (x[0] - 2) ** 2 + (x[1] - low)

    with np.errstate(all="ignore"):
        steps = steps_of(Case(f, [0, low], [-np.inf, low], [np.inf, low + width]))
    assert steps.x.iloc[-1][0] == pytest.approx(2, abs=1e-3)
    assert run(f, [(-5, 5), (low, low + width)]).x[0] == pytest.approx(2, abs=1e-3)


@pytest.mark.parametrize("hole", [np.nan, np.inf])
def test_a_descent_ends_at_the_edge_of_a_hole(hole):
    def f(x):
        return hole if x[0] < 1 else x @ x

    assert steps_of(Case(f, [0, 0], -5, 5)).empty
    assert steps_of(Case(f, [3, 0], -5, 5)).f.iloc[-1] == pytest.approx(1, abs=0.1)
    assert reimplemented(Case(lambda x: f(2 - x), [1, 1], -5, 5))[1] == 3
    assert 1 <= run(f, [(-5, 5)] * 2).fun < np.inf


def test_a_singular_system_ends_the_descent(monkeypatch):
    solve = np.linalg.solve
    monkeypatch.setattr(np.linalg, "solve", lambda matrix, right: solve(0 * matrix, right))
    assert list(steps_of(CASES["HS5"]).evaluations) == [3]


@given(
    st.sampled_from([1e-300, 1e-9, 1, 1e9, 1e150]),
    st.sampled_from([0, 1e-300, 1, -1, 1e300]),
    st.sampled_from([np.sin, np.floor, np.abs, np.square, np.sqrt]),
    st.sampled_from([None, 0.3]),
)
def test_any_run_ends_with_its_calls_counted_and_in_the_box(width, height, shape, reach):
    points = []

    def f(x):
        points.append(x.copy())
        with np.errstate(all="ignore"):
            return height * shape(3 * x / width).sum()

    result = run(f, [(-width, width)] * 2, reach=reach, B=3)
    assert result.nfev == len(points)
    assert np.abs(points).max() <= width


def test_it_is_free_unless_given_a_reach():
    def calls(**options):
        return [run(ONE, ONE.bounds, rng=k, **options).nfev for k in range(5)]

    assert calls() == calls(reach=np.inf) != calls(reach=0.1)


def test_a_gradient_s_differences_are_one_batch_and_p_s_are_taken_even_with_jac():
    f, sizes = PROBLEMS["9 (n=7)"], []
    result = run(lambda x: sizes.append(x.shape[1]) or f(x), f.bounds, vectorized=True)
    assert sizes.count(7) >= sum(result.trace.solver_steps.values()) > 0
    trace = run(f, f.bounds, jac=f.gradient).trace
    assert trace.calls["local"] < 7 * trace.solver_steps["local"]
    assert trace.calls["filled"] > 7 * trace.solver_steps["filled"] > 0


def test_stopping_short_of_a_wall_does_not_make_the_right_basin_a_failure():
    miscounted = []
    for f in [*TWENTY.values(), *(f for f in PROBLEMS.values() if f.n <= 4)]:
        level, (low, high) = solved_level(f), np.transpose(f.bounds)
        for k in range(40 if f.name == "6" else 5):  # its minimiser is on a wall
            end = run(f, f.bounds, B=1, rng=k).trace.of_kind("minimum")[0]
            near = np.clip([end.x - 0.01, end.x + 0.01], low, high).T
            polished = scipy.optimize.minimize(f, end.x, bounds=near, tol=1e-14).fun
            miscounted += [f.name] * int(polished <= level < end.fun)
    assert len(miscounted) <= 1


def test_its_limit_of_calls_is_what_keeps_it_from_table_3_s_best_values():

    def reaches_the_best(runs, **options):
        f = PROBLEMS["9 (n=20)"]
        return any(run(f, f.bounds, B=1, rng=k, **options).fun < 6.2e-9 for k in range(runs))

    assert not reaches_the_best(30)
    assert reaches_the_best(150, descent_maxfun=np.inf)


def test_a_limit_on_a_descent_is_kept_and_reported_and_only_our_fmincon_takes_one():
    f = PROBLEMS["9 (n=10)"]
    result = run(f, f.bounds, descent_maxfun=100, B=1)
    assert 100 < result.trace.calls["local"] + 1 < 160
    assert "limit on evaluations" in result.message
    with pytest.raises(TypeError, match="descent_maxfun has no effect"):
        run(f, f.bounds, descent_maxfun=100, solver="SLSQP")
    with pytest.raises(ValueError, match="descent_maxfun must be a whole number"):
        run(f, f.bounds, descent_maxfun=0)
