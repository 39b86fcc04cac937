"""`make reproduce` and `make test`, on a copy of the project."""

import os
import signal
import subprocess

import nbformat
import pytest

WALKTHROUGH = "notebooks/02_walkthrough.ipynb"


def nbval(checkout):
    return checkout.run("python", "-m", "pytest", "--nbval", "--nbval-current-env", WALKTHROUGH)


def test_nbval_passes_and_writes_nothing(checkout):
    before = checkout.published()
    assert nbval(checkout).returncode == 0
    assert checkout.published() == before


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("ffm/filled.py", "min(r * angle,", "min(2 * r * angle,"),
        ("data/results/walkthrough.csv", "1.7062", "1.7063"),
        ("data/results/walkthrough.tex", "1.7062", "1.7063"),
        ("data/paper/walkthrough.csv", "0.18", "0.19"),
        (WALKTHROUGH, "15 of the 15", "14 of the 15"),
    ],
)
def test_nbval_notices(checkout, name, old, new):
    checkout.replace(name, old, new)
    assert nbval(checkout).returncode == 1


def test_stripped_outputs_are_noticed(checkout):
    checkout.run("python", "-m", "nbconvert", "--clear-output", "--inplace", WALKTHROUGH)
    done = checkout.run("python", "-m", "pytest", "tests/test_project.py", "-k", "as_executed")
    assert "1 failed" in done.stdout


def test_a_run_with_parameters_is_repeatable_and_goes_to_scratch(checkout):
    before, rounds = checkout.published(), []
    for jobs in ("JOBS=1", "JOBS=2"):
        assert checkout.run("make", "reproduce", "NOTEBOOK=3", "RUNS=2", "LARGEST_N=2", jobs).stdout
        rounds.append({p: p.read_bytes() for p in (checkout.path / "scratch").rglob("*.*")})
    assert rounds[0] == rounds[1]
    assert {".ipynb", ".png", ".csv"} <= {path.suffix for path in rounds[0]}
    assert checkout.published() == before


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("SEEED=7", "unknown parameter SEEED; did you mean SEED?"),
        ("RUNS=many", "RUNS must be a whole number from 1 up, not 'many'"),
        ("RUNS=0", "RUNS must be"),
        ("NOTEBOOK=table9", "NOTEBOOK must be one of"),
        ("SEED=$(shell touch x)'; touch x", 'not "$(shell touch x)\'; touch x"'),
    ],
)
def test_a_bad_parameter_is_named(checkout, setting, message):
    done = checkout.run("make", "reproduce", setting)
    assert done.returncode != 0
    assert message in done.stderr
    assert not (checkout.path / "x").exists()


def leave_one_notebook_ending_with(checkout, code):
    notebook = nbformat.read(checkout.path / WALKTHROUGH, 4)
    for path in (checkout.path / "notebooks").glob("*.ipynb"):
        path.unlink()
    notebook.cells.append(nbformat.v4.new_code_cell(code))
    nbformat.write(notebook, checkout.path / WALKTHROUGH)
    checkout.replace("data/results/walkthrough.csv", "1.7062", "old")
    return checkout.published()


def test_a_failure_names_its_cell_and_publishes_nothing(checkout):
    before = leave_one_notebook_ending_with(checkout, "1 / 0")
    message = checkout.run("make", "reproduce").stderr
    assert "02_walkthrough.ipynb stopped in code cell 13 (1 / 0): ZeroDivisionError" in message
    assert checkout.published() == before
    assert not list((checkout.path / "scratch").iterdir())


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_names_its_cell_and_publishes_nothing(checkout, interruption):
    pipe = checkout.path / "pipe"
    os.mkfifo(pipe)
    before = leave_one_notebook_ending_with(checkout, "open('pipe').read()")
    with subprocess.Popen(
        ["python", "-m", "ffm.study", "reproduce"],
        cwd=checkout.path, env=checkout.env, stderr=subprocess.PIPE, text=True,
        # A shell's background job ignores Ctrl-C, and so would its children.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process, pipe.open("w"):  # fmt: skip
        process.send_signal(interruption)
        message = process.communicate(timeout=60)[1]
    assert "02_walkthrough.ipynb stopped in code cell 13" in message
    assert "Traceback" not in message
    assert checkout.published() == before
