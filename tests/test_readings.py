"""The screen of readings, and the tuning of the filled functions."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
from test_claims import committed

from ffm.problems import PROBLEMS
from ffm.study.claims import elsewhere
from ffm.study.commands.readings import SEED
from ffm.study.inference.agreement import disagreements, labels
from ffm.study.multistart import controlled
from ffm.study.output import files, provenance
from ffm.study.readings import weights
from ffm.study.readings.reading import ALGORITHMS, CHOICES, Reading
from ffm.study.runs import one_run, repeat
from ffm.study.screen import design, trials, tuning
from ffm.study.sections.readings import of_rows
from ffm.twenty import TWENTY

MINIMA = [
    -29763.233, -1.899599, -12.031249, -3.850451, -1.489073, -0.824239, -1.601308, -14.508008,
    -1.905961, -7.916727, -1.5, -1, -1.587401, -0.788685, -0.035534, 7.515924, 7, 0, -7.815675,
    -0.063491,
]  # fmt: skip


def test_the_twenty_have_their_known_minima_and_are_for_the_study_alone():
    assert [f.minimum for f in TWENTY.values()] == pytest.approx(MINIMA, rel=1e-7, abs=1e-6)
    assert not TWENTY.keys() & PROBLEMS.keys()


def test_the_committed_screen_is_the_one_that_the_code_designs():
    screened = of_rows(committed("readings"))
    assert screened == design.readings()
    assert (
        len({reading.in_words() for reading in screened}) == len(screened) == 6 * 2 * 2 + 2 * 8 + 1
    )
    assert set(ALGORITHMS.values()) < set(screened)


def test_every_answer_is_screened_whether_or_not_it_replays_the_examples():
    for name, answers in CHOICES.items():
        assert set(committed("readings")[name]) == set(answers)
    assert set(committed("readings").replays_conventional) == {True, False}


@pytest.mark.parametrize(
    ("reading", "replays"),
    [
        (ALGORITHMS["short steps"], True),
        (ALGORITHMS["as printed"], False),
        (replace(ALGORITHMS["short steps"], reach=0.04), True),
        (replace(ALGORITHMS["short steps"], reach=0.11), False),
        (Reading(direction="plus only"), False),
        (Reading(reach=np.inf), False),
    ],
)
def test_which_readings_replay_the_first_example(reading, replays, shift):
    row = trials._replay((trials._examples(reading), committed("paper/walkthrough"), shift))
    assert row["replays_conventional"] == replays


@pytest.mark.parametrize("choice", CHOICES)
def test_each_answer_changes_the_runs(choice, shift):
    def course(answer):
        reading = replace(Reading("f"), **{choice: answer})
        experiment = reading.on(PROBLEMS["1"], {}, x0=[1.5], r=4)  # two escapes from the minimum
        return tuple(one_run(experiment, shift, run).nfev for run in range(8))

    assert len(set(map(course, CHOICES[choice]))) == len(CHOICES[choice])


def test_the_stand_in_takes_p_s_formula_if_told_to(shift):
    printed = ALGORITHMS["as printed"]
    usual, exact = (
        one_run(replace(printed, gradient=gradient).on(PROBLEMS["8"], {}), shift, 0).trace.calls
        for gradient in CHOICES["gradient"]
    )
    assert exact["filled"] < usual["filled"] / 2


def test_no_verdict_is_reported_on_the_seed_that_tunes():
    seeds = {row["seed"] for row in provenance.read(files.ROOT) if "ipynb" in row["made_by"]}
    assert str(SEED) not in seeds


def test_each_function_runs_at_its_best_setting_which_is_not_at_an_edge():
    rows = committed("rivals_tuning_runs")
    best = tuning.best(rows)[["reading", "function", "weight", "rho"]]
    assert len(best.merge(committed("rivals"))) == len(best) == 10
    for name, function, weight, rho in best.itertuples(index=False):
        grid = rows[(rows.reading == name) & (rows.function == function)]
        rates = grid.groupby(["weight", "rho"]).last_solved.mean()
        assert rates[weight, rho] == rates.max()
        assert grid.weight.min() < weight < grid.weight.max()
        assert rho < grid.rho.max() or function in ("Eq. 4", "Eq. 5")
        assert grid.rho.min() < rho or rho == {"Eq. 6": 2, "Eq. 4": 0, "Eq. 5": 0}[function]


def test_a_grid_grows_towards_its_best_but_not_below_its_least():
    axis = tuning.Axis(2, 1, 3, least=1)
    assert [axis.around(best).values() for best in (2, 4, 8)] == [[2, 4, 8]] * 2 + [[2, 4, 8, 16]]
    assert tuning.Axis(10, 0, 2).around(1).values() == [0.1, 1, 10, 100]


def test_part_of_the_screen_comes_out_again():
    saved = committed("solvers_runs").query("search == 'the method' and run < 10")
    solvers = {reading.solver: reading for reading in list(design.SOLVERS.values())[:3]}
    experiments = [
        solvers[solver].on(PROBLEMS[name], {"solver": solver, "search": "the method"}, runs)
        for (name, solver), runs in saved.groupby(["problem", "solver"], sort=False).size().items()
    ]
    # With SHIFT_SEEDS these would be other runs.
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ffm.solver.api._generator", np.random.default_rng)
        fresh = repeat(experiments, SEED)
    assert disagreements(fresh, saved.reset_index(drop=True), same_seed=True) == []


@pytest.mark.parametrize(
    ("own", "at_least", "at_most", "changes"),
    [
        ("not-reproduced", "not-reproduced", "reproduced", False),
        ("not-reproduced", "partly", "reproduced", True),
        ("reproduced", "not-reproduced", "partly", True),
        ("partly", "partly", "partly", False),
        ("undecided", "reproduced", "reproduced", False),
    ],
)
def test_a_reading_changes_a_verdict_only_if_its_intervals_do(own, at_least, at_most, changes):
    screened = pd.DataFrame({"kin": ["short steps"], "at_least": at_least, "at_most": at_most})
    verdicts = {"as printed": "not-reproduced", "short steps": own}
    assert len(elsewhere.changes(screened, verdicts)) == changes


def test_the_choice_that_decides_is_found():
    grid = pd.DataFrame(product(CHOICES["rank"], CHOICES["b"], CHOICES["m"]))
    grid.columns = ["rank", "b", "m"]
    outcome = 0.4 * (grid["rank"] == "f") + 0.01 * np.sin(grid.index)
    effects = weights.effects(grid, outcome).set_index("choice")
    assert list(effects.index[effects.chance < weights.CHANCE]) == ["rank"]
    assert effects.best["rank"] == "samples ranked by f"
    assert effects.gap_points["rank"] == pytest.approx(0.4, abs=0.02)


def test_restarts_begin_as_the_method_does_and_get_no_more_calls(shift):
    experiments = [Reading().on(PROBLEMS[name], {"reading": "literal"}) for name in "17"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ffm.solver.api._generator", np.random.default_rng)
        rows = controlled(experiments, shift, 20).set_index(["control", "problem", "run"])
    method, first, restarts = (rows.loc[name] for name in ("none", "no Step 5", "restarts"))
    assert (restarts.nfev <= method.nfev).all()
    assert restarts.solved[first.solved].all()
    assert restarts.solved.sum() > first.solved.sum()


@pytest.mark.parametrize("name", ["controls", "table2", "table3", "well", "growth", "well_table3"])
def test_a_control_has_as_many_runs_as_its_method(name):
    rows = committed(f"{name}_runs")
    counts = rows.groupby(labels(rows)).size().unstack("control")
    assert counts.nunique(axis=1).max() == 1


def test_no_published_rate_rests_on_fewer_than_ten_runs():
    """`make solve` shows only counts."""
    for path in (files.ROOT / files.RESULTS).glob("*_runs.csv"):
        if not path.stem.startswith(("benchmark", "your_problem")):
            rows = committed(path.stem)
            assert rows.groupby(labels(rows), dropna=False).size().min() >= 10, path.name
    assert committed("readings")[["runs", "twenty_runs"]].min(axis=None) >= 10


@pytest.mark.parametrize("name", ["table2", "table3"])
def test_both_algorithms_and_every_control_have_the_paper_s_fifty_runs_on_every_row(name):
    counts = committed(f"{name}_runs").groupby(["problem", "reading", "control"]).size()
    assert list(counts) == [50] * len(committed(f"paper/{name}")) * 2 * 5
