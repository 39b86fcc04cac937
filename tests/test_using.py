"""What a reader or a user meets: the README's example, the plots, and their own input."""

import pickle
import shutil
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

import ffm
from ffm import plot
from ffm.problems import PROBLEMS
from study import user_input
from study.clusters import lennard_jones
from study.files import ROOT, UsageError


@pytest.mark.parametrize("method", ["adaptive", "paper"])
@pytest.mark.parametrize("maxfun", [1, None])
@pytest.mark.parametrize("bounds", [[(-2, 3)], [(-2, 3)] * 2, [(-2, 3), (1, 1), (-2, 3)]])
def test_plots_show_the_result(method, maxfun, bounds):
    def f(x, centre):
        return np.nan if x[0] < -1.9 else ((x - centre) ** 2).sum()

    result = ffm.minimize(f, bounds, (1,), method=method, maxfun=maxfun, rng=0)
    axes = Figure().subplots(3)
    assert plot.convergence(result, axes[0]).lines[0].get_xydata()[-1].tolist() == [
        result.nfev,
        result.get("best_fun", result.fun),
    ]
    assert list(plot.minima(result, axes[1]).lines[0].get_ydata()) == list(result.funl)
    assert plot.landscape(result, f, axes[2], args=(1,)).lines[-1].get_xdata() == result.x[0]


def test_plots_make_their_own_axes_and_a_landscape_needs_few_variables():
    f = PROBLEMS["8"]
    result = ffm.minimize(f, f.bounds, maxfun=50, rng=0)
    assert plot.convergence(result).figure is not plot.minima(result).figure
    plt.close("all")
    with pytest.raises(ValueError, match="one or two free variables, not 4"):
        plot.landscape(result, f)


@pytest.mark.parametrize(
    "text", ["[(-5, 5), (-5, 5)]", "(-5,5),(-5,5)", " [[−5, 5.0]] * 2", "[(-5, 5)] + 1 * [(-5, 5)]"]
)
def test_bounds_as_people_write_them(text):
    assert user_input.parse_bounds(text).tolist() == [[-5, 5]] * 2


def test_bounds_may_hold_arithmetic():
    bounds = user_input.parse_bounds("[(-pi, 2 * np.pi), (1e-3, 10**6), (-1 / 2, +e)]")
    assert bounds.tolist() == [[-np.pi, 2 * np.pi], [1e-3, 1e6], [-0.5, np.e]]


@pytest.mark.parametrize("name", ["model.py", "MODEL.PY", "my.model.py", "json.py"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-32"])
def test_a_function_can_be_pickled_however_its_file_was_saved(tmp_path, name, encoding):
    (tmp_path / name).write_text("def f(x):\n    return len('é') * x\n", encoding=encoding)
    f = user_input.load_function(f"{tmp_path / name}:f")
    assert pickle.loads(pickle.dumps(f))(3) == 3
    assert sys.modules["json"].loads


@pytest.mark.parametrize(
    ("function", "bounds", "message"),
    [
        ("nowhere:f", "[(0, 1)]", "cannot load 'nowhere': ModuleNotFoundError"),
        ("nowhere.py:f", "[(0, 1)]", "cannot load 'nowhere.py': FileNotFoundError"),
        ("math:pi", "[(0, 1)]", "'math' has no function named 'pi'"),
        ("math", "[(0, 1)]", "FUNCTION must be module:name"),
        ("math:fsum", "[(1, 0)]", r"BOUNDS: bounds\[0\] is reversed"),
        ("math:fsum", "0 to 1", "BOUNDS must look like"),
        ("math:fsum", "[(-5, 5)] * 1000000000", "limit is 10,000 variables"),
        ("math:fsum", "[[(0, 1)] * 9999] * 9999", "limit is 10,000 variables"),
        ("math:fsum", "[(0, 9**9**9)]", "BOUNDS: "),
        ("math:fsum", "exit()", "BOUNDS must look like"),
    ],
)
def test_a_mistake_gets_one_line(function, bounds, message):
    with pytest.raises(UsageError, match=rf"\A.*{message}.*\Z"):
        user_input.load_function(function), user_input.parse_bounds(bounds)


def test_a_model_gets_its_neighbours_and_we_keep_our_modules(tmp_path):
    for name, code in {
        "cycler.py": "import helper, os\ndef f(x):\n    import json.parts\n"
        "    from this import late\n    return helper.early, json.parts.inner, late, os.sep\n",
        "helper.py": "from pandas import early",
        "pandas.py": "early = 1",
        "json/__init__.py": "",
        "json/parts.py": "import pandas\ninner = 2 * pandas.early",
        "this.py": "late = 3",
        "os.py": "",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(code)
    code = (
        "import sys; from study.user_input import load_function\n"
        "print(load_function(sys.argv[1])(0))\n"
        "import cycler, json, pandas; cycler.Cycler, json.loads, pandas.Series"
    )
    for function in ("cycler.py:f", "cycler:f"):
        command = [sys.executable, "-P", "-c", code, function]
        assert subprocess.check_output(command, cwd=tmp_path, text=True) == "(1, 2, 3, '/')\n"


def test_a_model_among_the_notebooks_does_not_lend_its_neighbours_to_the_study(tmp_path):
    shutil.copytree(ROOT / "notebooks/study", tmp_path / "study")
    (tmp_path / "model.py").write_text("from joblib import f")
    (tmp_path / "joblib.py").write_text("def f(x): return 3")
    code = (
        "import sys, joblib; sys.path.insert(0, ''); from study.user_input import load_function\n"
        "print(load_function('model.py:f')(0))\n"
        "import study.workers; print(study.workers.joblib is joblib)"
    )
    command = [sys.executable, "-P", "-c", code]
    assert subprocess.check_output(command, cwd=tmp_path, text=True) == "3\nTrue\n"


def test_an_exit_is_a_mistake_like_any_other(tmp_path):
    (tmp_path / "model.py").write_text("import sys; sys.exit()")
    with pytest.raises(UsageError, match=r"FUNCTION.*SystemExit"):
        user_input.load_function(f"{tmp_path / 'model.py'}:f")


@pytest.mark.parametrize("required", [False, True])
def test_a_script_that_reads_its_arguments_is_not_given_ours(tmp_path, monkeypatch, required):
    monkeypatch.setattr(sys, "argv", ["study", "solve", "--exported"])
    (tmp_path / "model.py").write_text(
        "import argparse\nparser = argparse.ArgumentParser()\n"
        f"parser.add_argument('--centre', default=3, required={required})\n"
        "centre = parser.parse_args().centre\ndef f(x): return x - centre\n"
    )
    if required:
        with pytest.raises(UsageError, match='under `if __name__ == "__main__":`'):
            user_input.load_function(f"{tmp_path / 'model.py'}:f")
    else:
        assert user_input.load_function(f"{tmp_path / 'model.py'}:f")(5) == 2


def test_the_cluster_s_energy():
    assert lennard_jones(np.array([0, 0, 0, 2 ** (1 / 6), 0, 0])) == pytest.approx(-1)
    assert lennard_jones(np.zeros(21)) == np.inf


def test_problems_are_chosen_by_name_or_by_number():
    known = ["1", "2 (c=0.2)", "2 (c=0.5)"]
    assert user_input.chosen_problems("2, 9(n=3),1", known) == [*known[1:], "9 (n=3)", "1"]
    with pytest.raises(UsageError, match="PROBLEMS must be among"):
        user_input.chosen_problems("10", known)
