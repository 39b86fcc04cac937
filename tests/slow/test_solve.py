"""`make solve`, on a copy of the project."""

import os
import re
import signal

import pytest

from ffm.study.output import files
from ffm.study.output.files import RESULTS, ROOT


def test_make_solve_on_a_file_as_windows_saves_it(checkout, shift):
    code = "\ufeffdef f(x):\r\n    return (x[0] - 2) ** 2 + 3\r\n"
    (checkout.path / "Zoë's $model.py").write_bytes(code.encode())
    before = checkout.published()
    settings = "FUNCTION=Zoë's $model.py:f", "BOUNDS=[(-5, 5)]", "RUNS=2", f"SEED={shift}"
    done = checkout.run("make", "solve", *settings)
    assert "Lowest: f = 3 at x = (2" in done.stdout.replace("1.9999999", "2")
    assert checkout.published() == before


def test_what_make_solve_prints_and_saves_gives_its_f_again(checkout, shift):
    """The model lies in the clone, beside files with the names of modules that we use."""
    # A real clone is on the path after what is installed.
    (checkout.path / "site").mkdir()
    (checkout.path / "site/sitecustomize.py").write_text(
        f"import sys\nsys.path = [p for p in sys.path if p != {str(ROOT)!r}]\n"
        f"sys.path.append({str(checkout.path)!r})\n"
    )
    checkout.env["PYTHONPATH"] = str(checkout.path / "site")
    (checkout.path / "tqdm.py").write_text("from statistics import WHEN\n")
    (checkout.path / "statistics.py").write_text("WHEN = 1700000000.25\n")
    (checkout.path / "model.py").write_text(
        "import tqdm\ndef f(x): return (x[0] - tqdm.WHEN) ** 2 + 1 / 3\n"
    )
    settings = "FUNCTION=model.py:f", "BOUNDS=[(1.7e9 - 9, 1.7e9 + 9)]", "RUNS=1", f"SEED={shift}"
    done = checkout.run("make", "solve", *settings)
    assert done.returncode == 0, done.stderr
    (saved,) = (checkout.path / "scratch").glob(f"*/{RESULTS}/your_problem_runs.csv")
    printed = re.search(r"Lowest: f = (\S+) at x = (.*)", done.stdout).groups()
    for fun, text in [printed, *files.read_result(saved)[["fun", "x"]].to_numpy()]:
        ((x,),) = files.points_in(text)
        assert (x - 1700000000.25) ** 2 + 1 / 3 == pytest.approx(float(fun), rel=1e-11)
    assert float(printed[0]) == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("failure", "name"), [("1 / 0", "ZeroDivisionError"), ("sys.exit()", "SystemExit")]
)
def test_make_solve_saves_what_it_has_when_the_function_fails(checkout, shift, failure, name):
    (checkout.path / "model.py").write_text(
        "import sys\n"
        "from concurrent.futures import ProcessPoolExecutor\n"
        "left = list(range(30))\n"
        "def part(x): return (x - 2) ** 2 + 3\n"
        "def f(x):\n"
        f"    left.pop() if left else {failure}\n"
        "    with ProcessPoolExecutor(1) as pool: return sum(pool.map(part, x))\n"
    )
    done = checkout.run("make", "solve", "FUNCTION=model.py:f", "BOUNDS=[(-5, 5)]", f"SEED={shift}")
    assert name in done.stderr
    (saved,) = (checkout.path / "scratch").glob("*/unfinished_runs_*.csv")
    assert saved.name in done.stdout
    assert files.read_result(saved).loc[0, ["fun", "nfev"]].tolist() == pytest.approx([3, 30])


def test_make_solve_saves_its_best_point_even_if_the_function_crashes_python(checkout, shift):
    (checkout.path / "model.py").write_text(
        "import os\n"
        "left = list(range(100))\n"
        "def f(x): return (x[0] - 2) ** 2 + 3 if left.pop() else os._exit(1)\n"
    )
    done = checkout.run("make", "solve", "FUNCTION=model.py:f", "BOUNDS=[(-5, 5)]", f"SEED={shift}")
    assert "its kernel died" in done.stderr
    (saved,) = (checkout.path / "scratch").glob("*/unfinished_runs_*.csv")
    assert files.read_result(saved).fun.min() == pytest.approx(3)


def test_make_solve_saves_a_slow_function_s_first_values_when_interrupted(checkout):
    (checkout.path / "model.py").write_text(
        "left = [1, 2, 3]\ndef f(x): return left.pop() if left else open('pipe').read()\n"
    )
    os.mkfifo(pipe := checkout.path / "pipe")
    with (
        checkout.start("solve", "FUNCTION=model.py:f", "BOUNDS=[(0, 1)]") as process,
        pipe.open("w"),
    ):
        process.send_signal(signal.SIGINT)
        assert "So far: f = 1 at" in process.communicate(timeout=60)[0]


def test_make_solve_shows_each_warning_once_and_takes_a_script_s_defaults(checkout, shift):
    (checkout.path / "model.py").write_text(
        "import argparse, warnings\n"
        "argparse.ArgumentParser().parse_args()\n"
        "def f(x):\n"
        "    warnings.warn('everywhere')\n"
        "    if abs(x[0] - 2) < 1e-4: warnings.warn('at the minimum')\n"
        "    return (x[0] - 2) ** 2 + 3\n"
    )
    settings = "FUNCTION=model.py:f", "BOUNDS=[(-5, 5)]", "RUNS=2", f"SEED={shift}"
    done = checkout.run("make", "solve", *settings)
    assert "Lowest: f = 3 at" in done.stdout
    assert [line for line in done.stderr.splitlines() if "Warning" in line] == [
        "model.py:4: UserWarning: everywhere",
        "model.py:5: UserWarning: at the minimum",
    ]
