"""`method="paper"`, and the paper's own files without it."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.optimize

import ffm
from ffm import Status
from ffm.cycle import Search
from ffm.filled import eq6
from ffm.problems import PROBLEMS
from ffm.ruls import Conventional, Ruls

ONE = PROBLEMS["1"]
EXAMPLE = {"ruls": False, "x0": 1.043, "r": 4, "r_growth": 0.75, "reach": 0.07}


def paper(f=ONE, bounds=None, rng=0, **options):
    return ffm.minimize(f, bounds or f.bounds, method="paper", rng=rng, **options)


def test_the_paper_s_files_need_only_numpy():
    code = """
import sys
sys.modules.update(dict.fromkeys(["scipy", "numba", "tqdm", "ffm.solver"]))
import numpy as np
from ffm import cycle, earlier, problems, ruls
box = np.array([-2.0]), np.array([4.0])
start = ruls.Conventional(*box, np.random.default_rng(0))
print(cycle.Search(problems.PROBLEMS["1"], *box, start).run(np.array([[1.043]]))[0].round(4))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[-1.4523]\n"


@pytest.mark.parametrize("name", ["1", "4", "9 (n=3)"])
@pytest.mark.parametrize("starts", [Ruls, Conventional])
def test_the_bare_cycle_ends_where_the_front_door_does(name, starts):
    f = PROBLEMS[name]
    box = np.array(f.bounds, dtype=float).T
    for seed in range(5):
        x, status = Search(f, *box, starts(*box, ffm.solver.api._generator(seed))).run()
        result = paper(f, rng=seed, ruls=starts is Ruls)
        assert list(result.x) == list(x)
        assert result.status is (Status.UNSETTLED if "passed" in result.message else status)


def test_x_is_step_6_s_answer_and_the_best_point_is_beside_it():
    values = []
    result = paper(
        lambda x: values.append(ONE(x)) or values[-1],
        ONE.bounds,
        **EXAMPLE | {"x0": -0.2, "r": 0.01},  # so small an r that the descent of P passes on
    )
    assert (result.x, result.fun) == (pytest.approx([-0.1964], abs=1e-4), ONE(result.x))
    assert result.best_fun == min(values) == ONE(result.best_x) < -2
    assert (result.xl.tolist(), result.nfev, result.success) == ([[*result.x]], len(values), False)
    assert "passed a lower point" in result.message
    assert "passed a lower point" not in paper(**EXAMPLE).message


def test_a_descent_that_the_solver_s_limits_cut_off_is_mentioned():
    assert "stopped short" in paper(**EXAMPLE | {"reach": 1e-4}, B=1).message
    assert "stopped short" in paper(scipy.optimize.rosen, [(-2, 2)] * 50, B=1).message
    assert "stopped short" not in paper(**EXAMPLE).message


@pytest.mark.parametrize("limit", [{"maxfun": 3}, {"maxfun": 40}, {"target": -1}])
def test_a_run_that_is_cut_short_gives_its_best_point(limit):
    result = paper(**EXAMPLE, **limit)
    assert result.status in (Status.MAXFUN, Status.TARGET_REACHED)
    assert (list(result.x), result.fun) == (list(result.best_x), result.best_fun)


def test_the_parameters_go_by_the_paper_s_names():
    options = {"reach": 0.07, "sample": [0, 2.2, 3.35], "rank": "f", "r": 3}
    changes = [{}, {"r": 30}, {"rho": 4}, {"b": 5}, {"m": 20}, {"rank": "P"}]
    calls = {tuple(paper(rng=k, **options | c).nfev for k in range(9)) for c in changes}
    assert len(calls) == len(changes)


@pytest.mark.parametrize("reach", [0.013, 0.1])
def test_no_step_crosses_more_than_the_reach(reach):
    f = PROBLEMS["4"]
    steps = paper(f, [(-3, 3), (-1, 1)], reach=reach).trace.steps
    paths = [step.points for step in steps if step.kind in ("escape", "dead end")]
    longest = max(abs(np.diff(path, axis=0) / [6, 2]).max() for path in paths)
    assert longest == pytest.approx(reach)


def test_a_filled_function_is_a_plain_function():
    def scribbling(x, fx, x_star, f_star, r):
        value = -((x - x_star) ** 2).sum() + r * np.arctan(min(fx - f_star, 0) ** 2)
        x[:] = x_star[:] = 99
        return np.array([value])

    assert paper(**EXAMPLE, filled=scribbling).x == pytest.approx([-1.4523], abs=1e-4)
    assert paper(**EXAMPLE, filled=eq6, rho=4).nfev == paper(**EXAMPLE, rho=4).nfev
    without_g = paper(**EXAMPLE, filled=lambda x, fx, x_star, *_: -sum((x - x_star) ** 2))
    assert without_g.x == pytest.approx([1.7062], abs=1e-4)
    assert paper(**EXAMPLE, filled=lambda *_: np.nan).x == without_g.x


def test_a_filled_function_sees_the_fixed_variables_too():
    seen = set()
    paper(
        np.sum, [(2, 2), (0, 1)], filled=lambda x, _, x_star, *__: seen.add(x[0] * x_star[0]) or 0
    )
    assert seen == {4}


@pytest.mark.parametrize("unwrap", [lambda result: result, lambda result: list(result.x)])
def test_any_local_solver_descends_both_functions_and_is_counted(unwrap):
    points, heights = [], []

    def solver(h, x, low, high):
        heights.append(h(high + 1))
        return unwrap(scipy.optimize.minimize(h, x, method="Nelder-Mead", bounds=[(*low, *high)]))

    options = EXAMPLE | {"reach": None, "solver": solver}
    result = paper(lambda x: points.append(x[0]) or ONE(x), ONE.bounds, **options)
    assert heights[:2] == pytest.approx([ONE(4), -((4 - 1.7062) ** 2)], abs=1e-2)
    assert result.nfev == len(points) and min(points) >= -2 and max(points) <= 4
    assert paper(**options, maxfun=9).nfev == 9


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ({"filled": lambda x, fx: 0}, r"filled must be a function P\(x, fx, x_star, f_star, r\)"),
        ({"filled": "eq6"}, "filled must be a function"),
        ({"filled": lambda *_: [1, 2]}, "filled must return a scalar"),
        ({"filled": lambda *_: None}, "filled's value"),
        ({"filled": lambda *_: 0, "rho": 4}, "filled has no argument of that name"),
        ({"filled": eq6, "term": "well"}, "term has no effect beside filled"),
        ({"solver": lambda h, x: x}, r"solver must take \(h, x, low, high\)"),
        ({"solver": lambda *_: None}, "what solver returns must be a point"),
        ({"solver": lambda *_: [np.nan]}, "what solver returns must be a point"),
        ({"solver": lambda h, x, *_: (x, h(x))}, "what solver returns must be a point"),
        ({"solver": lambda h, x, *_: x, "reach": 0.1}, "reach has no effect"),
        ({"ruls": "no"}, "ruls must be True or False"),
        ({"reading": "working"}, "reading must be one of literal, unconditional"),
    ],
)
def test_a_mistake_is_named(mistake, message):
    with pytest.raises((TypeError, ValueError), match=message):
        paper(**mistake)


def test_the_table_has_a_row_for_each_cycle():
    result = paper(**EXAMPLE)
    table = result.trace.table()
    assert [line.split()[:5] for line in str(table).splitlines()] == [
        ["k", "start", "x*", "f*", "escape"],
        ["1", "1.0430", "1.7062", "-0.13354", "0.1833"],
        ["2", "0.1833", "-0.1964", "-1.28488", "-1.0967"],
        ["3", "-1.0967", "-1.4523", "-2.11752", "none"],
    ]
    assert list(pd.DataFrame(table)) == ["k", "start", "x_star", "f_star", "escape", "calls"]
    assert table[0].calls == result.trace.of_kind("escape")[0].nfev
    assert json.loads(json.dumps(result, default=lambda v: v.tolist()))["best_x"]


@pytest.mark.parametrize("method", ["paper", "adaptive"])
@pytest.mark.parametrize("maxfun", [2, 150, None])
def test_the_table_accounts_for_every_call(method, maxfun):
    f = PROBLEMS["7"]
    result = ffm.minimize(f, f.bounds, method=method, maxfun=maxfun, rng=0)
    table = result.trace.table()
    assert len(table) == len(result.trace.of_kind("minimum")) == len(str(table).splitlines()) - 1
    assert sum(row.calls for row in table) == (result.nfev if table else 0)
