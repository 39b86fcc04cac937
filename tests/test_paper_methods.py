"""Each option of `method="paper"` acts as the manual says, or is refused."""

import tracemalloc

import numpy as np
import pytest

import ffm
from ffm.filled import eq6
from ffm.problems import PROBLEMS

ONE = PROBLEMS["1"]
CAPPED = {"ruls": False, "reach": 0.07}


def run(problem=ONE, rng=0, **options):
    return ffm.minimize(problem, problem.bounds, **{"method": "paper", "rng": rng} | options)


def test_capped_steps_replay_the_worked_example():
    result = run(**CAPPED, x0=1.043, r=4, r_growth=0.75)
    stops = [step.x[0] for step in result.trace.steps if step.kind in ("minimum", "escape")]
    assert stops == pytest.approx([1.7062, 0.1833, -0.1964, -1.0967, -1.4523], abs=1e-4)
    assert result.status is ffm.Status.CONVERGED
    ends = [step.x[0] for step in result.trace.of_kind("dead end")]
    assert ends == pytest.approx([-2, 4], abs=0.01)


def test_the_unconditional_reading_continues_from_a_higher_point():
    options = {**CAPPED, "reading": "unconditional", "x0": -1.4, "B": 3}
    result = run(**options)
    first, _, last = result.trace.of_kind("minimum")
    assert result.trace.of_kind("escape")[0].fun > first.fun == pytest.approx(ONE.minimum)
    assert result.fun == last.fun > run(**options, keep_best=True).fun == pytest.approx(first.fun)


@pytest.mark.parametrize("rank", ["P", "f"])
def test_step_5_starts_from_the_sample_that_ranks_best(rank):
    trace = run(x0=-0.2, b=50, m=1.1, rank=rank).trace
    star, drawn = trace.of_kind("minimum")[0], trace.of_kind("sample")[2]
    key = {"P": lambda x: eq6(x, ONE(x), star.x, star.fun, 100), "f": ONE}[rank]
    assert drawn.x == min([star.x - 1e-3, *drawn.points], key=key)


def test_with_no_ranking_step_5_draws_no_samples():
    result = run(rank="none")
    assert len(result.trace.of_kind("sample")) == 1 + result.nit


def test_the_well_draws_a_descent_to_the_bottom_of_the_lower_region():
    trace = run(**CAPPED, x0=-0.2, term="well").trace
    assert trace.of_kind("escape")[0].x == pytest.approx([-1.4523], abs=0.01)


@pytest.mark.parametrize(
    ("options", "dead_ends", "cycles"),
    [
        ({}, 4, 1),
        ({"signs": "plus"}, 2, 1),
        ({"directions": "one"}, 1, 1),
        ({"reading": "unconditional"}, 0, 2),
        ({"reading": "unconditional", "directions": "all"}, 3, 2),
    ],
)
def test_directions_tried_from_a_global_minimiser(options, dead_ends, cycles):
    trace = run(PROBLEMS["3"], ruls=False, x0=[0, 0], B=2, **options).trace
    assert (len(trace.of_kind("dead end")), len(trace.of_kind("minimum"))) == (dead_ends, cycles)


def test_the_method_often_fails():
    values = [run(PROBLEMS["7"], rng=seed).fun for seed in range(100)]
    assert 0 < sum(value < -186 for value in values) < 50


def test_ruls_s_neighbourhood_is_that_of_the_worked_example():
    _, around, *_ = run(sample=[0, 2.2, 3.35], b=200).trace.of_kind("sample")
    assert around.size == pytest.approx(2.775)
    assert around.points.shape == (200, 1)
    assert 0.54 < abs(around.points).max() <= 0.555


def test_memory_holds_samples_minimisers_and_escapes():
    trace = run(sample=[0, 2.2, 3.35], rank="none", reach=0.07).trace
    first, second, third = trace.of_kind("sample")
    minimum, escape = trace.of_kind("minimum")[0], trace.of_kind("escape")[0]
    memory = np.vstack([first.points, second.points, minimum.x])
    assert third.size == pytest.approx(abs(memory - escape.x).mean())


def test_ruls_s_points_are_held_only_once():
    tracemalloc.start()
    options = {"method": "paper", "rng": 0, "b": 40, "descent_maxfun": 1, "maxfun": 40_000}
    result = ffm.minimize(np.linalg.norm, [(1, 2)] * 50, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.7 * sum(step.points.nbytes for step in result.trace.of_kind("sample"))


def test_without_ruls_it_draws_one_point():
    assert run(ruls=False).trace.calls["sample"] == 1


def test_r_grows_and_b_and_eps_stop_the_cycle():
    options = CAPPED | {"x0": 1.043}
    assert [s.size for s in run(**options, r=4, r_growth=3).trace.of_kind("escape")] == [4, 12]
    cut = run(**options, B=1)
    assert (cut.nit, cut.status, cut.success) == (1, ffm.Status.MAXITER, False)
    assert run(**options, r=4, eps=5).nit == run(**options, r=4, tol=5).nit == 2


def test_a_descent_of_p_begins_delta_away():
    trace = run(**CAPPED, x0=1.043, r=4, delta=0.01).trace
    start = trace.of_kind("escape")[0].points[0]
    assert trace.of_kind("minimum")[0].x - start == pytest.approx([0.01])


@pytest.mark.parametrize(
    "options",
    [{"r": -1}, {"rho": 3}, {"rho": 2.5}, {"rho": 0}, {"b": 0}, {"m": 1}, {"delta": 0}, {"eps": -1},
     {"B": 1.5}, {"r_growth": "2"}, {"reading": "working"}, {"sample": [9]}, {"solver": "fmincon"},
     {"rank": None}, {"term": "pit"}, {"reach": 0}, {"reach": "free"}, {"reach": np.nan},
     {"reach": 1e-9}, {"directions": 2}, {"signs": "minus"}, {"keep_best": "yes"},
     {"method": "ruls"}, {"method": "conventional"}, {"step": 0.1}, {"rays": 3},
     {"b": 3, "ruls": False}, {"m": 2, "ruls": False}, {"rank": "f", "ruls": False},
     {"tol": 1, "eps": 1}, {"term": "hill", "filled": eq6}, {"reach": 0.1, "solver": "TNC"},
     {"descent_maxfun": 3000, "solver": "TNC"}, {"jac": ONE.gradient, "solver": "Powell"}],
    ids=lambda options: "-".join(options),
)  # fmt: skip
def test_a_bad_or_idle_option_is_named(options):
    with pytest.raises((TypeError, ValueError), match=rf"\b{next(iter(options))}\b"):
        run(**options)
