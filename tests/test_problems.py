import numpy as np
import pytest
from scipy.optimize import approx_fprime, brentq

from ffm.problems import PROBLEMS, problem2, problem9
from study.paper import printed

every_problem = pytest.mark.parametrize(
    "problem", [*PROBLEMS.values(), problem9(1)], ids=lambda problem: problem.name
)


def random_points(problem, count):
    return np.random.default_rng(0).uniform(*np.transpose(problem.bounds), (count, problem.n))


@every_problem
def test_gradient_matches_differences(problem):
    for x in random_points(problem, 10):
        exact = problem.gradient(x)
        assert exact == pytest.approx(approx_fprime(x, problem), abs=1e-4 * (1 + abs(exact).max()))


@every_problem
def test_batches_match_single_points(problem):
    points = random_points(problem, 6)
    assert problem(points.T) == pytest.approx([problem(x) for x in points])
    np.testing.assert_allclose(problem.gradient(points.T).T, [problem.gradient(x) for x in points])
    np.testing.assert_allclose(problem(points.T.reshape(-1, 2, 3)).ravel(), problem(points.T))


@every_problem
def test_nothing_is_below_the_known_minimisers(problem):
    for x in problem.minimisers:
        assert problem(x) == pytest.approx(problem.minimum, abs=1e-12)
        near = np.clip(x + 1e-5 * random_points(problem, 200), *np.transpose(problem.bounds))
        assert problem(near.T).min() >= problem.minimum - 1e-14 * max(1, abs(problem.minimum))
    assert problem(random_points(problem, 100_000).T).min() >= problem.minimum


@pytest.mark.parametrize(
    ("name", "minimum"),
    [("1", -2.117524), ("6", -9623271.456), ("6 (corrected)", 3), ("8", -10.152936)],
)
def test_minimum(name, minimum):
    assert PROBLEMS[name].minimum == pytest.approx(minimum, rel=2e-7)


@pytest.mark.parametrize("c", [0.2, 0.5, 0.05])
def test_problem_2_lists_every_zero(c):
    # At a zero x₂ = sin(2πx₁)/2, so x₂ is in [−0.5, 0], and x₁ follows from x₂.
    def residual(x2):
        return x2 - 0.5 * np.sin(2 * np.pi * (1 - 2 * x2 + c * np.sin(4 * np.pi * x2)))

    grid, step = np.linspace(-0.5, 1e-4, 50_000, retstep=True)
    values = residual(grid)
    crossings = np.flatnonzero(values[:-1] * values[1:] < 0)
    roots = [brentq(residual, grid[i], grid[i + 1]) for i in crossings]
    assert roots == pytest.approx(sorted(x[1] for x in problem2(c).minimisers), abs=1e-8)
    # The slope is bounded, so no further root can hide between grid points away from these.
    steepest = 1 + np.pi * (2 + 4 * np.pi * c)
    suspects = grid[abs(values) <= steepest * step]
    assert abs(suspects[:, None] - roots).min(axis=1).max() < 1e-3


def test_problem_8_uses_table_1():
    table, x = printed("table1").to_numpy(dtype=float), np.array([1.0, 7, 3, 5])
    expected = -sum(1 / (((x - row[1:5]) ** 2).sum() + row[5]) for row in table)
    assert PROBLEMS["8"](x) == pytest.approx(expected)


def test_a_point_of_the_wrong_size_is_refused():
    with pytest.raises(ValueError, match="takes 2 variables, not 3"):
        PROBLEMS["3"]([0, 0, 0])
