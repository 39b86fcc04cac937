import numpy as np
import pytest
from scipy.optimize import brentq

import ffm
from ffm.filled import FilledFunction
from ffm.problems import PROBLEMS
from ffm.study.runs import Experiment, one_run
from ffm.study.variants import Variant, jumping, kinked

ONE = PROBLEMS["1"]


def run(problem=ONE, method="ruls", rng=0, **options):
    return ffm.minimize(problem, problem.bounds, method=method, rng=rng, **options)


@pytest.mark.parametrize("method", ["ruls", "conventional"])
@pytest.mark.parametrize(("name", "most"), [("1", 600), ("7", 3000), ("9 (n=12)", 30_000)])
def test_working_reading_finds_the_optimum(method, name, most):
    result = run(PROBLEMS[name], method)
    assert result.fun == pytest.approx(PROBLEMS[name].minimum, abs=1e-6)
    assert result.status is ffm.Status.CONVERGED
    assert result.nfev == sum(result.trace.calls.values()) < most


@pytest.mark.parametrize("solver", ["L-BFGS-B", "SLSQP", "trust-constr"])
def test_literal_reading_replays_the_worked_example(solver):
    options = {"x0": [1.043], "r": 4, "r_growth": 0.75, "solver": solver}
    result = run(method="conventional", reading="literal", **options)
    stops = [step.x[0] for step in result.trace.steps if step.kind in ("minimum", "escape")]
    assert stops == pytest.approx([1.7062, 0.1833, -0.1964, -1.0967, -1.4523], abs=1e-4)
    assert result.status is ffm.Status.CONVERGED
    assert [step.x[0] for step in result.trace.of_kind("dead end")] == pytest.approx(
        [-2, 4], abs=0.01
    )


def test_unconditional_reading_goes_on_from_a_higher_point_and_keeps_the_best():
    result = run(method="conventional", reading="unconditional", x0=-1.4, B=3)
    first, second, *_ = result.trace.of_kind("minimum")
    assert result.trace.of_kind("escape")[0].fun > first.fun == pytest.approx(ONE.minimum)
    assert second.nfev > first.nfev
    assert result.fun == pytest.approx(ONE.minimum)


def varied(variant, problem=ONE, **options):
    options = {"method": "conventional", "reading": "literal"} | options
    return one_run(Experiment(problem, options, {}, variant), 0, 0).trace


@pytest.mark.parametrize("rank", ["P", "f"])
def test_step_5_starts_from_the_sample_that_ranks_best(rank):
    trace = run(reading="literal", x0=-0.2, b=50, m=1.1, rank=rank).trace
    x_star, drawn = trace.of_kind("minimum")[0], trace.of_kind("sample")[2]
    P = FilledFunction(x_star.x, x_star.fun)
    key = {"P": lambda x: P(x, ONE(x)), "f": ONE}[rank]
    assert drawn.x == min([x_star.x - 1e-3, *drawn.points], key=key)


def test_with_no_ranking_step_5_draws_no_samples():
    result = run(reading="literal", rank="none")
    assert len(result.trace.of_kind("sample")) == 1 + result.nit


@pytest.mark.parametrize("reading", ["literal", "dip"])
def test_the_well_draws_a_descent_to_the_bottom_of_the_lower_region(reading):
    trace = run(method="conventional", x0=-0.2, reading=reading, term="well").trace
    assert trace.of_kind("escape")[0].x == pytest.approx([-1.4523], abs=0.01)


def test_a_dip_walk_finds_a_well_that_is_one_step_wide():
    def f(x):
        return x[0] ** 2 - 2 * np.exp(-(((x[0] + 0.481) / 0.002) ** 2))

    options = {"method": "conventional", "reading": "dip", "term": "well", "x0": 0.1}
    assert ffm.minimize(f, [(-1, 1)], **options).trace.of_kind("escape")[0].fun < -1


@pytest.mark.parametrize(
    ("reading", "variant", "dead_ends", "cycles"),
    [
        ("literal", Variant(), 4, 1),
        ("literal", Variant(signs=(1,)), 2, 1),
        ("literal", Variant(one_direction=True), 1, 1),
        ("unconditional", Variant(), 0, 2),
        ("unconditional", Variant(one_direction=False), 3, 2),
    ],
)
def test_directions_tried_from_a_global_minimiser(reading, variant, dead_ends, cycles):
    trace = varied(variant, PROBLEMS["3"], reading=reading, x0=[0, 0], B=2)
    assert (len(trace.of_kind("dead end")), len(trace.of_kind("minimum"))) == (dead_ends, cycles)


def test_a_free_solver_leaps_out_of_its_basin():
    assert varied(Variant(reach=np.inf), x0=1.043).of_kind("minimum")[0].x > 3


@pytest.mark.parametrize("rough", [kinked, jumping])
def test_a_rough_term_has_its_minimiser_on_the_edge_of_the_lower_region(rough):
    escape = varied(Variant(rough, edge=1e-6), x0=1.043).of_kind("escape")[0]
    assert escape.x == pytest.approx([EDGE], abs=1e-4)


def test_literal_reading_often_fails():
    values = [run(PROBLEMS["7"], rng=seed, reading="literal").fun for seed in range(100)]
    assert 0 < sum(value < -186 for value in values) < 50


def test_every_escape_descends_p_to_a_lower_point():
    f = PROBLEMS["9 (n=7)"]
    traces = (run(f, rng=seed).trace for seed in range(20))  # about half escape only once or twice
    trace = max(traces, key=lambda trace: len(trace.of_kind("escape")))
    assert len(trace.of_kind("escape")) > 2
    for minimum, escape in zip(trace.of_kind("minimum"), trace.of_kind("escape"), strict=False):
        P = FilledFunction(minimum.x, minimum.fun, escape.size)
        assert (np.diff([P(x, f(x)) for x in escape.points[:-1]]) < 0).all()
        assert escape.fun == f(escape.points[-1]) < minimum.fun


EDGE = brentq(lambda x: ONE(x) - ONE(1.7062), 0, 0.5)  # where the dip goes as r grows


@pytest.mark.parametrize(("r", "first_escape"), [(4, 0.1833), (1e6, EDGE)])
def test_dip_reading_ends_at_a_minimiser_of_p(r, first_escape):
    trace = run(method="conventional", x0=1.043, reading="dip", r=r).trace
    assert trace.of_kind("escape")[0].x == pytest.approx([first_escape], abs=2e-3)


def test_dip_reading_walks_through_a_lower_region_when_r_is_small():
    assert run(method="conventional", x0=-0.2, reading="dip", r=0.01).trace.of_kind("escape") == []


def test_ruls_neighbourhood_is_the_worked_example():
    _, around, *_ = run(sample=[0, 2.2, 3.35], b=200).trace.of_kind("sample")
    assert around.size == pytest.approx(2.775)
    assert around.points.shape == (200, 1)
    assert 0.54 < abs(around.points).max() <= 0.555


def test_memory_holds_samples_minimisers_and_escapes():
    trace = run(sample=[0, 2.2, 3.35]).trace
    first, second, third = trace.of_kind("sample")
    minimum, escape = trace.of_kind("minimum")[0], trace.of_kind("escape")[0]
    memory = np.vstack([first.points, second.points, minimum.x])
    assert third.size == pytest.approx(abs(memory - escape.x).mean())


def test_conventional_draws_one_point():
    assert run(method="conventional").trace.calls["sample"] == 1


def test_r_grows_and_b_and_eps_stop_the_cycle():
    options = {"method": "conventional", "x0": 1.043}
    assert [s.size for s in run(**options, r=2, r_growth=3).trace.of_kind("escape")] == [2, 6]
    capped = run(**options, B=1)
    assert (capped.nit, capped.status, capped.success) == (1, ffm.Status.MAXITER, False)
    assert run(**options, eps=5).nit == 2


def test_walks_begin_delta_away_and_take_the_set_step():
    trace = run(method="conventional", x0=1.043, delta=0.01, step=0.001).trace
    path = trace.of_kind("escape")[0].points.ravel()
    assert trace.of_kind("minimum")[0].x[0] - path[:2] == pytest.approx([0.01, 0.01 + 8 * 0.006])


def test_rays_reach_a_basin_off_the_axes():
    options = {"problem": PROBLEMS["3"], "method": "conventional", "x0": [1.7, 0.9]}
    assert run(**options, rays=0).fun == pytest.approx(0.29864, abs=1e-5)
    assert run(**options, rays=100).fun == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize(
    "option",
    [{"r": -1}, {"rho": 3}, {"b": 0}, {"m": 1}, {"delta": 0}, {"eps": -1}, {"B": 1.5}, {"rays": -1},
     {"r_growth": "2"}, {"step": 2}, {"reading": "plain"}, {"sample": [9]}, {"solver": "fmincon"},
     {"rank": None}, {"term": "pit"}, {"reach": 0}, {"reach": "free"}, {"reach": np.nan},
     {"reach": 1e-9}],
    ids=str,
)  # fmt: skip
def test_a_bad_option_is_named(option):
    with pytest.raises((TypeError, ValueError), match=rf"\b{next(iter(option))}\b"):
        run(**option)
