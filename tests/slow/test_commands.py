"""The make targets, as a user runs them."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pytest
from matplotlib.image import imread

from study import files
from study.files import RESULTS, ROOT

NBVAL = "python", "-m", "pytest", "-q", "--nbval", "--nbval-current-env"


def result(clone, name):
    (path,) = clone.path.glob(f"scratch/*/{RESULTS}/{name}")
    return files.read_csv(path)


def test_deleted_results_come_back_whatever_the_user_s_own_settings(clone, tmp_path):
    for path in clone.path.glob("notebooks/*.ipynb"):
        if path.name[:2] not in ("01", "09", "12"):
            path.unlink()
    shutil.rmtree(clone.path / RESULTS), shutil.rmtree(clone.path / "figures")
    files.write(tmp_path / "matplotlibrc", "lines.linewidth: 9\nfigure.facecolor: red")
    files.write(tmp_path / "profile_default/startup/mine.py", "import numpy; numpy.pi = 3")
    clone.env |= {"MATPLOTLIBRC": str(tmp_path), "IPYTHONDIR": str(tmp_path), "MPLBACKEND": "qtagg"}
    assert "needs `make benchmark`" in clone.run("make", "reproduce")
    name = "01_filled_function"
    assert files.records(clone.path)[name] == files.records(ROOT)[name]
    fresh, saved = (imread(root / "figures/filled_basins.png") for root in (clone.path, ROOT))
    assert abs(fresh - saved).mean() < 1e-4
    assert "refuted" in clone.run("make", "claims")


def test_a_setting_goes_to_scratch_and_each_claim_is_shown_before_and_after(clone):
    before = clone.published()
    output = clone.run("make", "reproduce", "NOTEBOOK=table2", "R=10", "RUNS=2")
    assert output.count("Before, ") == output.count("Now, ") == 3
    assert "Verdicts that changed: 12" in output and "Now, undecided" in output
    assert set(result(clone, "table2_beside_paper.csv").r) == {10}
    assert clone.published() == before


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (["reproduce", "RUN=5"], "RUN is not a setting"),
        (["reproduce", "NOTEBOOK=table"], "must pick one of"),
        (["reproduce", "SEED=$(shell touch ran)`touch ran`"], "not '$(shell touch ran)`"),
        (["reproduce", "NOTEBOOK=table3", "RUNS=100000000"], "RUNS must be at most"),
        (["reproduce", "SCHEDULER=tcp://127.0.0.1:1"], "no Dask scheduler answers"),
        (["compare", "FILLED=os.path:isdir"], "filled must be a function"),
        (["benchmark", "SOLVERS=mine"], "SOLVERS must be among"),
    ],
)
def test_a_bad_setting_gets_one_line(clone, settings, message):
    output = clone.run("make", *settings, fails=True)
    assert message in output and "Traceback" not in output
    assert not (clone.path / "ran").exists()


@pytest.mark.parametrize("code", ["1 / 0", "import sys; sys.exit(0)"])
def test_one_failure_stops_the_other_notebooks_and_publishes_nothing(clone, code):
    clone.leave_only(bad=code, endless="import time; time.sleep(9999)")
    before = clone.published()
    assert "01_bad.ipynb" in clone.run("make", "reproduce", fails=True)
    assert clone.published() == before


def test_a_killed_command_resumes_and_two_at_once_do_no_harm(clone):
    code = "import os, time\nnb.runs('rows', nb.repeat(['1'], {'a': {}}, 9))\n"
    clone.leave_only(first=code + "open('waiting', 'w'); time.sleep(9999)")
    process = clone.start("make", "reproduce")
    while not (clone.path / "waiting").exists() and process.poll() is None:
        time.sleep(0.2)
    os.killpg(process.pid, signal.SIGKILL)
    # The second try cannot make runs, so it must find them stored.
    clone.leave_only(first=f"from ffm.experiment import engine\nengine.rows_of = None\n{code}")
    clone.run("make", "reproduce", "JOBS=1")
    stored = (clone.path / RESULTS / "rows.csv").read_bytes()
    clone.leave_only(first=code)
    both = [clone.start("make", "reproduce") for _ in range(2)]
    assert [(each.communicate(), each.returncode)[1] for each in both] == [0, 0]
    assert (clone.path / RESULTS / "rows.csv").read_bytes() == stored
    assert not list(clone.path.glob("scratch/unfinished/*/"))


def test_a_dask_cluster_gives_the_same_rows(clone):
    from distributed import LocalCluster

    clone.leave_only(first="nb.runs('rows', nb.repeat(['1', '4'], {'a': {}}, 60))")
    clone.run("make", "reproduce")
    alone = (clone.path / RESULTS / "rows.csv").read_bytes()
    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster:
        clone.run("make", "reproduce", f"SCHEDULER={cluster.scheduler_address}")
        assert cluster.scheduler.n_tasks
    assert (clone.path / RESULTS / "rows.csv").read_bytes() == alone


@pytest.mark.parametrize(
    ("notebook", "name", "old", "new"),
    [
        ("01_filled_function", f"{RESULTS}/theorem3.csv", "True", "False"),
        ("01_filled_function", "notebooks/study/drawing/line.py", "GRID, VALUES", "GRID, -VALUES"),
        ("03_conventional_vs_ruls", "ffm/experiment/runs.py", 'steps["local"]', 'steps["filled"]'),
    ],
    ids=["a table", "a figure", "a column"],
)
def test_nbval_notices_what_is_ruined_and_writes_nothing(clone, notebook, name, old, new):
    clone.replace(name, old, new)
    before = clone.published()
    output = clone.run(*NBVAL, f"notebooks/{notebook}.ipynb", fails=True)
    assert "AssertionError" in output
    assert clone.published() == before


def test_the_manual_s_notebook_can_be_copied_and_run(clone):
    (code,) = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/extending.md").read_text())[-1:]
    clone.leave_only(mine=code)
    clone.run("make", "reproduce")
    assert len(files.read_csv(clone.path / RESULTS / "sample_size.csv")) == 2


MODEL = """
import warnings
from helper import CENTRE
def f(x):
    print(file=open("evaluations", "a"))
    warnings.warn("the model is unsure")
    if len(open("evaluations").read()) > LAST: raise KeyError("é")
    return sum((x - CENTRE) ** 2)
"""


@pytest.mark.parametrize("fault", [None, "the function fails", "the disk is full"])
def test_make_solve_keeps_to_its_budget_and_prints_its_best_point(clone, fault):
    last = 40 if fault == "the function fails" else 999
    files.write(clone.path / "my files/model.py", f"LAST = {last}{MODEL}".encode("utf-16"))
    files.write(clone.path / "my files/helper.py", "CENTRE = 3")
    if fault == "the disk is full":  # a file in the folder's place fails every write just the same
        files.write(clone.path / "scratch", "")
    settings = "FUNCTION=my files/model.py:f", "BOUNDS=[(-5, 5)] * 2", "MAXFUN=100", "RUNS=1"
    output = clone.run("make", "solve", *settings, fails=bool(fault))
    assert len((clone.path / "evaluations").read_text()) == min(last + 1, 100)
    assert output.count("UserWarning: the model is unsure") == 1 and "Traceback" not in output
    assert float(re.search(r"Best: f = (\S+)", output)[1]) < 1e-3
    if fault != "the disk is full":
        assert result(clone, "your_problem_runs.csv").fun.item() < 1e-3


def test_make_compare_gives_the_cost_and_shows_the_model_s_warnings(clone):
    code = "import warnings\ndef P(x, fx, x_star, f_star, r): return -sum((x - x_star) ** 2)\n"
    code += (
        "def f(x): return warnings.warn('the model is unsure') or x[0] ** 4 - x[0] ** 2 + x[0] / 9"
    )
    files.write(clone.path / "a, b/mine.py", code.encode("utf-16"))
    settings = ["FILLED=a, b/mine.py:P", "FUNCTION=a, b/mine.py:f", "BOUNDS=[(-2, 2)]"]
    output = clone.run("make", "compare", *settings, "PROBLEMS=1", "R=1,100", "RUNS=20")
    assert "the model is unsure" in output
    assert re.search(
        r"P \(as described\) cannot be told from g = 0, using 1\.00 times its eval", output
    )
    table = result(clone, "your_filled.csv")
    assert list(table) == ["version", "problem", "search", "r", "runs", "successes", "calls"]
    assert set(table.problem) == {"1", "f"} and list(
        clone.path.glob("scratch/*/*/*/your_filled.tex")
    )


def test_the_solver_still_performs_as_the_benchmark_says(clone):
    from study.benchmark.scores import log_ert

    clone.run("make", "benchmark", "SOLVERS=ffm", "SUITES=paper,off-axis,wells")
    saved = files.read_csv(ROOT / RESULTS / "benchmark_runs.csv").query("solver == 'ffm'")
    for suite, fresh in result(clone, "benchmark_runs.csv").groupby("suite"):
        # Another processor acts as another seed, which moves this by about 0.07.
        assert abs((log_ert(fresh) - log_ert(saved[saved.suite == suite])).mean()) < 0.3


def test_an_exported_setting_or_a_missing_peer_sends_the_benchmark_to_scratch(clone):
    clone.env |= {"SOLVERS": "direct,MLSL", "SUITES": "wells", "JOBS": "1"}
    clone.replace("notebooks/study/benchmark/solvers.py", '"MLSL": "nlopt"', '"MLSL": "absent"')
    before = clone.published()
    output = clone.run("make", "benchmark")
    assert "MLSL needs absent" in output and f"The rows are in {clone.path}/scratch/" in output
    assert set(result(clone, "benchmark_runs.csv").solver) == {"direct"}
    assert "MLSL needs absent" in clone.run("make", "benchmark", "SOLVERS=MLSL", fails=True)
    assert clone.published() == before


def test_every_peer_runs_and_is_held_to_its_budget():
    from study.benchmark.protocol import short_row
    from study.benchmark.solvers import SOLVERS
    from study.benchmark.suites import Case

    for solver in SOLVERS:
        assert 0 < short_row((solver, Case("fits", "saturation", 2, 0), 0))["nfev"] <= 200


def test_a_moved_clone_runs_its_own_code(clone):
    subprocess.run(
        [sys.executable, "-m", "venv", "--without-pip", clone.path / ".venv"], check=True
    )
    (packages,) = clone.path.glob(".venv/lib/*/site-packages")
    (packages / "_filled_function_method.pth").write_text(f"{ROOT}\n{ROOT / 'notebooks'}")
    files.write(script := clone.path / ".venv/bin/tool", b"#!/old/.venv/bin/python\nprint(3)")
    script.chmod(0o755), (clone.path / ".venv/ready").touch()
    clone.env["PYTHONPATH"] = ""
    clone.run("make", ".venv/here")
    where = clone.run(".venv/bin/python", "-P", "-c", "import study; print(study.__file__)")
    assert where.startswith(str(clone.path)) and clone.run(script) == "3\n"
