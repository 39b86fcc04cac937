"""The notebooks' helpers, and the plumbing of the commands."""

import io
import os
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from PIL import Image, PngImagePlugin

from ffm.experiment import repeat
from ffm.problems import PROBLEMS
from study import agreement, files, tables
from study.commands import settings, site, workspace
from study.drawing import style
from study.files import RESULTS, ROOT, UsageError
from study.measures import Gain

RUNS = files.read_csv(ROOT / RESULTS / "comparison_runs.csv")
COLUMNS = list(RUNS.columns.drop(["variant", "problem", "control", "run"]))
SAVED = [path for path in sorted(ROOT.glob(f"{RESULTS}/*_runs.csv")) if "bench" not in path.stem]
FEW_AND_LONG = "table3_ingredients_runs", "table3_whole_runs"  # another processor changes too many


@pytest.mark.parametrize("column", COLUMNS)
def test_a_ruined_column_disagrees(column):
    zero = RUNS.assign(**{column: RUNS[column] * 0})
    assert agreement.runs_differ(RUNS, zero.astype(RUNS.dtypes)) == [column]


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.stem)
def test_any_one_ruined_column_or_problem_of_any_file_disagrees(path):
    runs = files.read_csv(path)
    assert agreement.runs_differ(runs, runs) == []
    for name, column in runs.select_dtypes(["number", "bool"]).items():
        spoilt = runs.assign(**{name: ~column if column.dtype == bool else 1.1 * column + 1})
        assert agreement.runs_differ(spoilt, runs) or path.stem in FEW_AND_LONG, name
    for problem, own in runs.groupby("problem") if "solved" in runs else ():
        ruined = runs.assign(solved=runs.solved & (runs.problem != problem))
        assert agreement.runs_differ(ruined, runs) or own.solved.sum() < 10, problem


def test_one_ruined_problem_or_a_shuffle_disagrees_but_a_few_changes_do_not(shift):
    rng = np.random.default_rng(shift)
    assert agreement.runs_differ(
        RUNS.assign(nfev=RUNS.nfev * (1 + 0.1 * (RUNS.problem == "8"))), RUNS
    )
    assert agreement.runs_differ(RUNS.assign(nfev=rng.permutation(RUNS.nfev)), RUNS)
    assert agreement.runs_differ(RUNS[1:], RUNS) == ["the list of runs"]
    noise = rng.choice([-9, 0, 9], len(RUNS), p=[0.1, 0.8, 0.1])
    assert not agreement.runs_differ(RUNS.assign(nfev=RUNS.nfev + noise), RUNS)


def test_outcomes_that_flip_both_ways_in_short_runs_disagree():
    runs = RUNS.assign(solved=RUNS.run % 2 == 0)
    flipped = runs.assign(solved=runs.solved ^ (runs.run < 6))
    assert agreement.runs_differ(flipped, runs) == ["solved"]


@pytest.mark.parametrize("name", ["controls", "solvers"])
def test_g_zero_in_place_of_one_variant_on_one_problem_disagrees(name):
    runs = files.read_csv(ROOT / RESULTS / f"{name}_runs.csv")
    own = runs.query("variant == 'capped steps' and problem == '1'")
    without_g = own.query("control == 'g = 0'").assign(control="none")
    swapped = runs.copy()
    swapped.update(without_g.set_index(own.query("control == 'none'").index))
    assert "solved" in agreement.runs_differ(swapped, runs)


def test_runs_disturbed_in_their_last_bits_agree(shift):
    def rows(move):
        problems = [
            replace(f, formula=lambda x, f=f: f.formula(move(x)))
            for f in map(PROBLEMS.get, ("1", "3", "4", "6 (corrected)", "7", "8", "9 (n=3)"))
        ]
        variants = {"as described": {}, "capped steps": {"reach": 0.07}}
        return repeat(problems, variants, 16, shift, jobs=1, progress=False).drop(columns="x")

    plain, disturbed = rows(lambda x: x), rows(lambda x: np.nextafter(x, np.inf))
    assert (plain.nfev != disturbed.nfev).any()
    assert agreement.runs_differ(disturbed, plain) == []


def picture(values=(1, 2, 4), title="a"):
    figure, (ax,) = style.panels()
    ax.plot(values)
    ax.set_title(title)
    return agreement.as_png(figure)


def test_a_picture_disagrees_if_it_draws_something_else_or_was_edited():
    assert not agreement.pictures_differ(picture(), picture((1, 2 + 1e-6, 4)))
    assert agreement.pictures_differ(picture(), picture((1, 2.1, 4)))
    assert agreement.pictures_differ(picture(), picture(title="b"))
    image, notes, blank = Image.open(io.BytesIO(picture())), PngImagePlugin.PngInfo(), io.BytesIO()
    for key, text in image.info.items():
        notes.add_text(key, text)
    Image.new("RGB", image.size).save(blank, "png", pnginfo=notes)
    assert agreement.pictures_differ(picture(), blank.getvalue())


def test_a_user_s_text_stays_text_in_a_table():
    table = pd.DataFrame({"name": ["a|b_<i>$x$%"], "lead": [Gain(0.1, 0.05, 0.2)]})
    page = site.prose(tables.markdown(table))
    assert "a|b_&lt;i&gt;$x$%" in page and "<strong>" in page
    assert r"a$|$b\_$<$i$>$\$x\$\%" in tables.latex(table)
    assert list(tables.plain(table)) == ["name", "lead", "lead, low", "lead, high"]


def test_a_latex_table_wraps_between_numbers_and_leaves_tex_no_line_to_break():
    text = tables.latex(pd.DataFrame({"x": ["(-1.0316; -186.7309)"], "f": [-1e-5]}))
    assert "{@{}ll@{}}" in text
    assert "(-1.0316; & -1e-05 \\\\\n-186.7309) &  \\\\" in text


def test_dollars_in_code_are_not_maths():
    page = site.prose("`$HOME` and `$PWD`, but $x^2$.\n\n```sh\necho $a $b\n```")
    assert page.count("<math") == 1
    assert "<code>$HOME</code> and <code>$PWD</code>" in page


def test_a_table_that_a_spreadsheet_saved_again(tmp_path):
    text, path = "problem,ρ\n1,2\n", tmp_path / "table.csv"
    path.write_bytes(text.replace("\n", "\r\n").encode("utf-8-sig"))
    assert files.read_csv(path).to_dict("list") == {"problem": ["1"], "ρ": [2]}
    for content in (text.encode("utf-16"), text.replace(",", ";").encode(), b""):
        path.write_bytes(content)
        with pytest.raises(UsageError, match=r"table\.csv is not UTF-8 CSV"):
            files.read_csv(path)


@pytest.mark.parametrize(
    ("name", "text", "outcome"),
    [
        ("RUNS", "1e2", {"runs": 100}),
        ("R", "1, 1e4", {"r": [1, 1e4]}),
        ("M", "2.5", {"m": 2.5}),
        ("RUNS", "0", "RUNS must be a whole number from 1"),
        ("RUNS", "many", "RUNS must be a whole number"),
        ("M", "nan", "M must be a positive number"),
        ("RUN", "5", "RUN is not a setting here"),
    ],
)
def test_settings(monkeypatch, name, text, outcome):
    monkeypatch.setattr(os, "environ", {"FFM_TYPED": name, name: text})
    if isinstance(outcome, dict):
        assert settings.read({"runs": 50, "r": [1.0], "m": None}) == outcome
    else:
        with pytest.raises(UsageError, match=outcome):
            settings.read({"runs": 50, "r": [1.0], "m": None})


@pytest.mark.parametrize("fault", ["a full disk", "an edit"])
def test_results_are_replaced_all_together_or_not_at_all(tmp_path, monkeypatch, fault):
    def copy_once(source, target):
        if list(target.parent.glob(".*")):
            raise OSError("No space left on device")
        target.write_bytes(source.read_bytes())

    monkeypatch.setattr(workspace, "SCRATCH", tmp_path / "scratch")
    monkeypatch.setattr(os, "environ", {})
    files.write(tmp_path / "results/a", "old")
    with (
        pytest.raises((OSError, UsageError)),
        workspace.publishing("", tmp_path / "results") as new,
    ):
        files.write(new / "a", "new"), files.write(new / "b", "new")
        if fault == "an edit":
            monkeypatch.setattr(workspace, "code_digest", lambda: "other")
        else:
            monkeypatch.setattr(shutil, "copyfile", copy_once)
    assert [path.read_text() for path in (tmp_path / "results").iterdir()] == ["old"]
