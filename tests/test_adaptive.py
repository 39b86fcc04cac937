import math

import numpy as np
import pytest
from scipy.optimize import least_squares, minimize, rosen

import ffm
from ffm.problems import PROBLEMS, solved_level
from ffm.solver.adaptive.bfgs import Outset, bfgs
from ffm.solver.adaptive.confirming import Confirmer
from ffm.solver.adaptive.digits import DigitsWatch
from ffm.solver.adaptive.evolution import evolve
from ffm.solver.adaptive.moves import Moves
from ffm.solver.adaptive.sampling import Sample
from ffm.solver.adaptive.walks import Walks
from ffm.solver.core.box import Box
from ffm.solver.core.decades import Decades
from ffm.solver.core.objective import Objective
from study.benchmark.families import FAMILIES
from study.benchmark.fits import MODELS, Fit


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_default_solves_the_paper_s_problems_and_stops(name):
    problem = PROBLEMS[name]
    result = ffm.minimize(problem, problem.bounds, rng=0)
    assert result.fun <= solved_level(problem)
    assert result.success
    # Up to 12 variables a valley may count as narrow, and patience is then 2400n, not 800n.
    assert result.nfev < (4000 if problem.n <= 12 else 2500) * problem.n


@pytest.mark.parametrize("widths", [(1, 1), (1e-12, 1e-12), (1e15, 1e15), (1e-100, 1e100)])
@pytest.mark.parametrize(
    ("scale", "offset"), [(1, 0), (1e-200, 0), (1e200, 0), (1, 1e9), (1e-9, -1)]
)
@pytest.mark.parametrize("name", ["2 (c=0.5)", "6 (corrected)"])
def test_the_answer_does_not_depend_on_units(name, widths, scale, offset):
    f, widths = PROBLEMS[name], np.array(widths)
    bounds = np.array(f.bounds) * widths[:, None]
    result = ffm.minimize(lambda x: scale * f(x / widths) + offset, bounds, rng=0)
    assert f(result.x / widths) - f.minimum < 1e-9 + 1e-14 * abs(offset) / scale


def test_units_that_are_powers_of_two_give_the_very_same_run():
    f = PROBLEMS["8"]
    plain = ffm.minimize(f, f.bounds, rng=0)
    scaled = ffm.minimize(lambda x: f(x / 2**40) / 2**70, np.multiply(f.bounds, 2**40), rng=0)
    assert (list(scaled.x / 2**40), scaled.nfev) == (list(plain.x), plain.nfev)


@pytest.mark.parametrize(
    ("f", "bounds", "good_enough"),
    [
        (lambda x: ((x - 1) ** 2).sum(), [(-1e9, 2e9)] * 3, 1e-8),
        (lambda x: (((x - 1e6) * 1e4 - 0.3) ** 2).sum(), [(1e6, 1e6 + 1e-4)] * 2, 1e-10),
        (rosen, [(-5, 10)] * 10, 1e-9),
        (lambda x: abs(x - 0.3).max(), [(-1, 1)] * 5, 1e-8),
        (lambda x: (np.floor(10 * x) ** 2).sum(), [(-5, 4)] * 4, 0),
        (lambda x: np.float32(rosen(x) + 1) - 1, [(-2, 2)] * 3, 1e-4),
        (lambda x: 2**0.5 - x.sum() if x @ x <= 1 else math.nan, [(-2, 2)] * 2, 1e-6),
    ],
    ids=["huge box", "few digits", "valley", "kink", "steps", "float32", "edge of a hole"],
)
def test_awkward_minima_are_polished(f, bounds, good_enough):
    assert ffm.minimize(f, bounds, rng=0).fun <= good_enough


def test_equal_global_minima_are_all_listed():
    def himmelblau(x):
        return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2

    result = ffm.minimize(himmelblau, [(-5, 5)] * 2, rng=0)
    assert result.funl == pytest.approx([0] * 4, abs=1e-8)


def test_it_stops_on_noise():
    noise = np.random.default_rng(0)
    result = ffm.minimize(
        lambda x: x @ x + noise.normal(0, 0.01), [(-5, 4)] * 3, maxfun=10**5, rng=0
    )
    assert result.status is ffm.Status.CONVERGED
    assert abs(result.x).max() < 0.3


def test_patience_sets_how_long_it_looks():
    f = PROBLEMS["4"]
    assert ffm.minimize(f, f.bounds, rng=0, patience=10).nfev < 300
    assert ffm.minimize(f, f.bounds, rng=0, patience=5000).nfev > 5000
    with pytest.raises(TypeError, match="unknown option 'r': method 'adaptive' takes patience"):
        ffm.minimize(f, f.bounds, r=10)


@pytest.mark.parametrize("way", ["plain", "vectorized", "jac"])
@pytest.mark.parametrize(
    ("name", "widen", "patience"),
    [("9 (n=30)", 1, 3000), ("9 (n=7)", 1, 100), ("9 (n=7)", 1, 1), ("7", 1, 200), ("8", 500, 800)],
)
def test_a_run_ends_within_a_quarter_more_than_its_patience(
    monkeypatch, name, widen, patience, way
):
    """With so large a `tol` nothing is a gain, so patience runs from the first descent."""
    f, exempt = PROBLEMS[name], []

    def set_aside(method):
        def counted(self, *arguments, **named):
            objective = getattr(self, "objective", getattr(self, "_objective", None))
            objective = objective or arguments[0]
            before, returned = objective.effort, method(self, *arguments, **named)
            if method.__name__ != "examine" or named:  # or else it is inside another step
                exempt.append(objective.effort - before)
            return returned

        return counted

    never_cut = (Moves, "__init__"), (Moves, "settle"), (Decades, "measure"), (Confirmer, "confirm")
    for owner, method in (*never_cut, (DigitsWatch, "examine")):
        monkeypatch.setattr(owner, method, set_aside(getattr(owner, method)))
    options = {"plain": {}, "vectorized": {"vectorized": True}, "jac": {"jac": f.gradient}}[way]
    bounds = np.multiply(f.bounds, widen)
    result = ffm.minimize(f, bounds, patience=patience, tol=1e9, rng=0, **options)
    effort = result.nfev + f.n * result.njev
    assert patience <= effort - exempt[0]
    assert effort - sum(exempt) <= 1.25 * patience + f.n * (way == "jac")  # a gradient is whole
    assert exempt[-2] <= patience / 3  # the small steps that check the minima


def test_the_default_ends_soon_after_it_has_the_answer():
    """Of 400 runs, 20 go past the first limit, and the longest takes 1157n."""
    f, after = PROBLEMS["9 (n=30)"], []
    for seed in range(7):
        result = ffm.minimize(f, f.bounds, rng=seed)
        solved_at = next(calls for calls, value in result.trace.improvements if value < 1e-6)
        assert result.nfev > 800 * f.n
        after.append(result.nfev - solved_at)
    assert np.median(after) < (1.25 * 800 + 50) * f.n
    assert max(after) < 1200 * f.n


@pytest.mark.parametrize("seed", range(10))
def test_on_one_smooth_basin_gradients_save_calls_and_evolution_is_skipped(seed):
    plain = ffm.minimize(lambda x: x @ x, [(-2, 3)] * 6, rng=seed)
    helped = ffm.minimize(lambda x: (x @ x, 2 * x), [(-2, 3)] * 6, jac=True, rng=seed)
    assert helped.nfev < plain.nfev
    assert helped.trace.calls["evolution"] == 0


@pytest.mark.parametrize("seed", range(3))
def test_a_fit_whose_box_spans_many_decades(seed):
    t = np.logspace(-5, 1, 40)

    def curve(p):
        return p[0] * np.exp(-p[1] * t) + p[2] * np.exp(-p[3] * t)

    data = curve([3, 2000, 1, 0.7])

    def f(p):
        return ((curve(p) - data) ** 2).sum()

    result = ffm.minimize(f, [(1e-3, 1e6), (1e-4, 1e8)] * 2, rng=seed)
    assert result.fun == f(result.x) < 1e-18


def test_a_decade_wide_box_does_no_harm_to_a_linear_problem():
    result = ffm.minimize(lambda x: rosen(x / 5), [(1e-9, 10)] * 6, rng=0)
    assert result.fun < 1e-12


def test_a_gradient_serves_on_the_logarithmic_scale_too():
    def f(x):
        return (np.log(x / [1e-3, 1e4]) ** 2).sum(), 2 * np.log(x / [1e-3, 1e4]) / x

    result = ffm.minimize(f, [(1e-8, 1e8)] * 2, jac=True, rng=0)
    assert result.x == pytest.approx([1e-3, 1e4], rel=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_a_fit_in_a_curved_valley(seed):
    t = np.linspace(50, 125, 16)

    def curve(p):
        return p[0] * np.exp(p[1] / (t + p[2]))

    data = curve([0.007, 6000, 340]).round()
    with np.errstate(all="ignore"):
        box = [(0, 5), (0, 1e6), (0, 5e4)]
        result = ffm.minimize(lambda p: ((curve(p) - data) ** 2).sum(), box, rng=seed)
    assert result.success
    assert result.fun == pytest.approx(0.92045084, rel=1e-7)


def test_a_small_well_in_a_bowl_is_usually_found():
    found = 0
    for seed in range(20):
        c = np.random.default_rng(seed).uniform(-0.7, 0.7, 3)

        def f(x, c=c):
            return x @ x - (c @ c + 1) * max(0, 1 - ((x - c) ** 2).sum() / 0.04) ** 2

        found += ffm.minimize(f, [(-1, 1)] * 3, target=-0.9, rng=100 + seed).success
    assert found >= 17


def test_a_minimum_on_a_face_of_the_box_is_exact():
    def f(x):
        return rosen(x[:4]) + (x[4] + x[0]) ** 2 + (x[5] - x[1] - 9) ** 2

    bounds = [(-2, 2)] * 4 + [(0, 1), (-1, 1)]
    result = ffm.minimize(f, bounds, rng=0)
    assert list(result.x[4:]) == pytest.approx([0, 1], abs=1e-12)
    assert result.fun <= minimize(f, result.x, bounds=bounds, tol=1e-15).fun + 1e-10


def test_a_descent_that_never_stops_gaining_is_no_success(monkeypatch):
    monkeypatch.setattr("ffm.solver.adaptive.moves.LAST_POLISHES", 1)

    def steep_valley(x):
        x = x - 10  # or the walks towards zero would land on its floor
        return 1e12 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2

    result = ffm.minimize(steep_valley, [(7, 13), (9, 19)], patience=1, tol=100, x0=[8, 14], rng=0)
    assert result.fun > 1e-3
    assert (result.status, result.success) == (ffm.Status.UNSETTLED, False)


@pytest.mark.parametrize("seed", range(5))
def test_success_in_a_very_loose_box_means_a_local_minimum(seed):
    fit = Fit(MODELS["shifted power"], np.random.default_rng(seed))
    bounds = fit.bounds * 20
    with np.errstate(all="ignore"):
        result = ffm.minimize(fit, bounds, patience=1, rng=seed)
        size = abs(result.x) + 1e-12
        start = np.clip(result.x / size, *bounds.T / size)
        further = least_squares(lambda z: fit.residuals(z * size), start, bounds=bounds.T / size)
    assert not result.success or result.fun <= 2 * further.cost * (1 + 1e-6)


def unit_cube(f, start):
    n = len(start)
    objective = Objective(f, Box(np.zeros(n), np.ones(n), origin=np.zeros(n)))
    objective(np.array(start, dtype=float))
    return objective


def test_a_descent_survives_a_start_whose_value_does_not_repeat():
    """The value at a point that comes from the other scale may differ in its last digits."""
    objective = unit_cube(lambda x: 1 + x.sum(), [0.5, 0.5])
    start = objective.best_point, objective.best + 1e-15
    seen = []
    outset = Outset(1e-18 * np.eye(2), 1.0, 1.0)  # steps too short to change x
    x = bfgs(objective, start, outset, 1e-13, lambda x, _: seen.append(x)).x
    assert (list(x), seen) == ([0.5, 0.5], [])


@pytest.mark.parametrize("seed", range(5))
def test_the_opening_walk_is_cut_short_on_a_bowl_but_not_on_ripples(seed):
    def opened(ripples):
        objective = unit_cube(
            lambda x: ((x - 0.4) ** 2 + ripples * np.sin(90 * x)).sum(), [0.7] * 8
        )
        return Walks(objective, np.random.default_rng(seed)).open(), objective.nfev

    (on_a_bowl, calls), (on_ripples, more_calls) = opened(0), opened(0.01)
    assert (on_a_bowl, on_ripples) == (False, True)
    assert calls < 25 < 50 < more_calls


def test_a_long_rotated_valley_is_descended_within_a_small_budget():
    results = []
    for seed in range(40):
        turn = np.linalg.qr(np.random.default_rng(seed).normal(size=(5, 5)))[0]

        def f(x, turn=turn):
            return np.logspace(0, 6, 5) @ (turn @ (x - 1)) ** 2

        results.append(ffm.minimize(f, [(-5, 5)] * 5, maxfun=150, target=1e-4, rng=seed))
    assert sum(result.fun < 1e-4 for result in results) >= 34
    # Over 1,000 seeds the median is 78, and 115 if the first descent is not bold.
    assert np.median([result.nfev for result in results]) < 100


def test_a_rotated_kink_in_eight_variables_is_usually_located_soon():
    found = 0
    for seed in range(30):
        f = FAMILIES["kinks"](8, np.random.default_rng(seed))
        found += ffm.minimize(f, [(-5, 5)] * 8, maxfun=5000, target=1e-6, rng=100 + seed).fun < 1e-6
    # Over 400 seeds 82% are, and 43% if BFGS is left to creep and the evolution starts wide.
    assert found >= 18


@pytest.mark.parametrize("seed", range(3))
def test_an_evolution_leaves_the_last_digits_to_polishing(seed, shift):
    objective = unit_cube(lambda x: ((x - 0.3) ** 2).sum(), [0.6] * 10)
    evolve(objective, np.random.default_rng([seed, shift]), 0.15, 4, bar=objective.best)
    assert objective.best < 1e-8
    assert objective.nfev < 3600  # about 2,500, and 4,700 if it goes on to the rounding of x


@pytest.mark.parametrize("seed", range(3))
def test_one_first_point_is_near_the_centre_and_the_rest_are_spread(seed, shift):
    def near_the_centre():
        sample = Sample(unit_cube(np.sum, [0.9] * 10), np.random.default_rng([seed, shift]))
        sample.usual_value()
        sample.draw()
        return (abs(sample.points - 0.5).max(axis=1) <= 0.05).sum()

    assert near_the_centre() == 1
