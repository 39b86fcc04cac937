"""`ffm.experiment.repeat`: its runs are those of `ffm.minimize`, whoever makes them and however."""

import inspect
import os
import shutil
import subprocess
import sys
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import scipy.optimize

import ffm
import ffm.plot
from ffm import earlier, formulas
from ffm.experiment import CONTROLS, check_definition, engine, repeat, seed_for, summary
from ffm.experiment.plan import KNOWN, OUR_FORMULAS
from ffm.filled import eq6
from ffm.problems import PROBLEMS
from ffm.solver import api

repeat = partial(repeat, jobs=1, progress=False)
USUAL = {"usual": {}}
VARIANTS = {
    "capped": {"reach": 0.07, "r": 3, "r_growth": 1, "rho": 4},
    "conventional": {"ruls": False, "delta": 0.01},
    "ranked by f": {"rank": "f", "b": 5, "m": 2},
    "one direction": {"directions": "one", "signs": "plus", "reach": 0.07},
    "continuing": {"reading": "unconditional", "B": 4, "keep_best": True},
    "well": {"term": "well", "descent_maxfun": 10},
    "budget": {"maxfun": 25},
    "target": {"target": -2},
    "TNC": {"solver": "TNC", "x0": [0.3]},
    **{formula.__name__: {"filled": formula, "reach": 0.07} for formula in OUR_FORMULAS},
}


@pytest.fixture(autouse=True)
def shift_the_experiment_instead(shift, monkeypatch):
    """Compiled runs and workers would miss the shift of `ffm.minimize`."""
    monkeypatch.setattr(api, "_generator", inspect.unwrap(api._generator))
    monkeypatch.setitem(repeat.keywords, "seed", shift)


def as_a_user_s(problem):
    return replace(problem, formula=lambda x: problem.formula(x))


def share_alike(these, those):
    """Rounding may send a long run another way."""
    numbers = these.select_dtypes("number").columns
    return np.isclose(these[numbers], those[numbers], 1e-4, 1e-7, equal_nan=True).all(1).mean()


@pytest.mark.parametrize("name", VARIANTS)
def test_a_run_is_that_of_minimize(name, shift):
    f, alike = PROBLEMS["1"], 0
    for row in repeat([f], {name: VARIANTS[name]}, runs=10, seed=3 + shift).itertuples():
        rng = seed_for(3 + shift, "1", row.run)
        result = ffm.minimize(f, f.bounds, method="paper", rng=rng, **VARIANTS[name])
        counts = result.nfev - result.trace.calls["check"], result.nit
        alike += (row.nfev, row.nit) == counts and row.fun == pytest.approx(result.fun)
    assert alike >= 8


def test_compiled_and_plain_runs_agree_on_every_problem():
    problems = [problem for problem in KNOWN.values() if problem.n <= 12]
    run = partial(repeat, variants=USUAL, runs=2, controls=CONTROLS)
    quick, plain = run(problems), run(map(as_a_user_s, problems))
    assert share_alike(quick, plain) > 0.8
    assert (quick.solved == plain.solved).mean() > 0.97
    for problem in KNOWN.values():  # before any descent, the two must be the same
        first = [
            repeat([f], {"": {"maxfun": 3}}, 1).fun[0] for f in (problem, as_a_user_s(problem))
        ]
        assert first[0] == pytest.approx(first[1], rel=1e-12)


def test_the_order_in_which_problems_were_compiled_does_not_matter(tmp_path):
    """Numba once gave two closures, cached by different processes, one symbol."""
    shutil.copytree(Path(ffm.__file__).parent, tmp_path / "ffm", ignore=lambda *_: ["__pycache__"])
    code = """if True:
        import sys, numpy as np
        from ffm.experiment import compiled, plan
        problems = [plan.KNOWN[name] for name in sys.argv[1:]]
        boxes = [compiled._boxed(f.formula, compiled.OF_F) for f in problems]
        call = compiled.numba.njit(lambda box, x: box[0](x))
        for f, box in zip(problems, boxes):
            assert abs(call(box, x := np.full(f.n, 3.1)) / f(x) - 1) < 1e-12, f.name
    """
    first, second = ["2 (c=0.2)", "6", "Hansen 2"], ["2 (c=0.05)", "6 (corrected)", "Hansen 7"]
    for names in (first, second, second + first):
        subprocess.run([sys.executable, "-c", code, *names], cwd=tmp_path, check=True)


def test_a_user_s_formula_keeps_python_s_arithmetic():
    def P(x, fx, x_star, f_star, r, Q=2):
        return eq6(x, fx, x_star, f_star, r * 100 * 10**-Q)

    rows = repeat(["1"], {"Eq. 6": {"reach": 0.07}, "mine": {"reach": 0.07, "filled": P}}, 20)
    ours, mine = (part.reset_index(drop=True) for _, part in rows.groupby("variant"))
    assert mine.escapes.sum() > 0 and share_alike(ours, mine) >= 0.9


def test_a_formula_keeps_its_own_rho_unless_one_is_given():
    seen = set()

    def P(x, fx, x_star, f_star, r, rho=6):
        return seen.add(rho) or -sum((x - x_star) ** 2)

    repeat(["1"], {"a": {"filled": P}, "b": {"filled": P, "rho": 0.5}}, 1, controls=["g = 0"])
    assert seen == {6, 0.5}


def test_each_constant_has_its_default_in_the_paper_s_files():
    code = """if True:
        from ffm import cycle, ruls
        cycle.Search.r_growth, ruls.Ruls.b = 7.0, 11
        from ffm.solver.paper.settings import Settings
        assert (Settings().r_growth, Settings().b) == (7, 11)
    """
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("name", ["L-BFGS-B", "TNC", "SLSQP", "nelder-mead", "Powell", "COBYQA"])
def test_a_solver_of_scipy_s_runs_as_it_stands(name):
    def solver(h, x, low, high):
        return scipy.optimize.minimize(h, x, method=name, bounds=list(zip(low, high, strict=True)))

    named, own = (repeat(["1"], {"": {"solver": each}}, 2) for each in (name, solver))
    assert named[["nfev", "fun"]].equals(own[["nfev", "fun"]])


def test_the_controls():
    points = []
    f = PROBLEMS["1"]
    problem = (lambda x: points.append(x[0]) or f(x), f.bounds, f.minimum)
    assert repeat([problem], USUAL, 1).nfev[0] == len(set(points)) - 2  # less minimize's check
    rows = repeat(["1"], {"best": {"reach": 0.07}}, 100, controls=CONTROLS)
    by = {control: part.set_index("run") for control, part in rows.groupby("control")}
    assert by["restarts"].nfev.equals(by["none"].nfev) and by["multistart"].nfev.equals(
        by["none"].nfev
    )
    assert (by["no Step 5"].filled_nfev == 0).all()
    assert (by["restarts"].solved >= by["no Step 5"].solved).all()
    assert by["g = 0"].escapes.sum() < by["none"].escapes.sum() / 3
    assert (rows.best <= rows.fun).all() and (rows.first_hit.dropna() <= rows.nfev.max()).all()


def test_a_label_does_not_change_the_score_but_an_option_does():
    going = {"reading": "unconditional", "B": 10}
    rows = repeat(["7"], {"last": going, "best": going, "kept": going | {"keep_best": True}}, 30)
    solved = rows.groupby("variant").solved.sum()
    assert solved["last"] == solved["best"] < solved["kept"]


def test_a_keyword_may_have_a_value_for_each_problem():
    rows = repeat(["1", "4"], {"": {"maxfun": {"1": 5, "4": 9}}}, 1)
    assert rows.nfev.tolist() == [5, 9]


def test_an_unknown_minimum_is_the_lowest_value_found(monkeypatch):
    f = PROBLEMS["1"]
    known = repeat({"f": (f, f.bounds, f.minimum)}, USUAL, 20).solved
    assert repeat({"f": (f, f.bounds)}, USUAL, 20).solved.equals(known)
    monkeypatch.setattr(engine, "_with_minimum", lambda problem, _: replace(problem, minimum=0))
    assert repeat({"f": (f, f.bounds)}, USUAL, 20).solved.equals(known)


def test_only_runs_of_our_own_code_are_stored(tmp_path, monkeypatch):
    mine = {"mine": {"filled": partial(eq6)}}
    repeat(["1"], mine, 2, store=tmp_path)
    repeat([as_a_user_s(PROBLEMS["1"])], USUAL, 2, store=tmp_path)
    assert not list(tmp_path.iterdir())
    first = repeat(["1"], USUAL, 2, store=tmp_path)
    monkeypatch.setattr(engine, "rows_of", None)
    assert repeat(["1"], USUAL, 2, store=tmp_path).equals(first)
    monkeypatch.setattr(engine, "CODE", "edited")
    with pytest.raises(TypeError):
        repeat(["1"], USUAL, 2, store=tmp_path)


def test_workers_change_no_result_and_pass_warnings_on():
    def f(x):
        warnings.warn("from the model", UserWarning, stacklevel=1)
        return float(x @ x + np.sin(9 * x[0]))

    run = partial(repeat, ["4", (f, [(-2, 2)], -0.97)], USUAL, 60)
    with pytest.warns(UserWarning, match="from the model") as raised:
        assert run(jobs=2).drop(columns="x").equals(run(jobs=1).drop(columns="x"))
    assert len(raised) == 2


def test_workers_with_other_code_are_refused(tmp_path):
    (tmp_path / "model.py").write_text("centre = 0\ndef f(x): return (x[0] - centre) ** 2 + centre")
    code = """if True:
        import model
        from ffm.experiment import repeat
        model.centre = 1
        repeat([(model.f, [(-2, 2)], 1)], {"": {}}, runs=2, jobs=2)
    """
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert b"pass jobs=1" in done.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"variants": USUAL | {"odd": {"rho": 3}}}, "variant 'odd': rho must be even"),
        ({"variants": {"typo": {"rr": 1}}}, "variant 'typo': unknown option 'rr'"),
        ({"variants": {"v": {"solver": "TNC", "reach": 0.1}}}, "variant 'v': reach has no effect"),
        ({"variants": {"v": {"solver": "BFGS"}}}, "variant 'v': solver"),
        ({"variants": {"v": {"filled": lambda x: x}}}, "variant 'v': filled must be"),
        ({"variants": {"v": {"rng": 1}}}, "variant 'v': rng cannot"),
        ({"variants": {"v": {"x0": [0, 0]}}}, "variant 'v': x0"),
        ({"variants": {"v": {"r": {"2": 1}}}}, "variant 'v': r has no value"),
        ({"variants": {"r": 10}}, "variant 'r': it must be a dict"),
        ({"problems": ["1", "1"]}, "a name of its own"),
        ({"problems": ["10"]}, "a problem's name"),
        ({"problems": {"f": (sum, [(1, 0)])}}, "f: bounds"),
        ({"controls": ["none"]}, "a control"),
        ({"runs": 100_000_000}, "the limit is 1,000,000"),
        ({"runs": 0}, "runs must be"),
    ],
)
def test_a_mistake_is_refused_in_one_line_before_any_run(changes, message):
    def never(x):
        pytest.fail("it was evaluated")

    with pytest.raises((TypeError, ValueError), match=message) as error:
        repeat(**{"problems": [(never, [(0, 1)])], "variants": USUAL} | changes)
    assert "\n" not in str(error.value)


def test_the_summary_and_the_profile():
    rows = pd.DataFrame(
        [
            ("a", "p", 10, True),
            ("a", "q", 40, True),
            ("$b_", "p", 20, True),
            ("$b_", "q", 9, False),
        ],
        columns=["variant", "problem", "nfev", "solved"],
    ).assign(control="none", run=0, fun=1.0, nit=2)
    table = summary(rows)
    assert table[["problem", "successes", "evaluations"]].values.tolist() == [
        ["p", 1, 10], ["p", 1, 20], ["q", 1, 40], ["q", 0, 9]
    ]  # fmt: skip
    ax = ffm.plot.profile(rows)
    assert [line.get_ydata().tolist() for line in ax.lines] == [[1, 1, 1], [0, 0.5, 0.5]]
    ax.figure.savefig(os.devnull, format="png")
    plt.close(ax.figure)


def saddles(x, fx, x_star, f_star, r):
    d = x - x_star
    return -d @ d + (d @ d) ** 2 - sum(d**4)


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        (eq6, [True, True, False]),
        (formulas.well, [True, True, True]),
        (formulas.bell, [True, True, True]),
        (formulas.without_g, [True, True, False]),
        (saddles, [True, False, False]),
        (lambda x, fx, x_star, f_star, r: fx, [False, False, True]),
    ],
)
def test_the_check_of_definition_2(formula, holds):
    assert check_definition(formula).holds.tolist() == holds


def test_the_earlier_formulas_at_a_point():
    at = np.array([3.0, 4]), 3.0, np.zeros(2), 1.0, 0.1
    assert [earlier.eq2(*at, 2), earlier.eq3(*at, 2), earlier.eq4(*at), earlier.eq5(*at)] == (
        pytest.approx(
            [np.exp(-5 / 4) / 2.1, -4 * np.log(2.1) - 25, -2 * np.exp(2.5), 1 / np.log(3) - 2.5]
        )
    )
