"""A command that is stopped goes on from its store."""

import os
import signal
import sqlite3
import time
from contextlib import closing, suppress

import pandas as pd
import pytest

from ffm.study.running import store

# Makes 5 runs, waits for as long as the pipe is open, and makes 4 more. Each run leaves a mark.
NOTEBOOK = """
import os
from ffm.problems import PROBLEMS
from ffm.study import runs
from ffm.study.notebook import Notebook
def marked(*task, one_run=runs.one_run):
    with open("marks", "a") as marks: marks.write("x")
    return one_run(*task)
runs.one_run = marked
plan = [runs.Experiment(PROBLEMS["4"], {"method": "ruls"})]
runs.repeat(plan, seed, 5)
if os.path.exists("pipe"): open("pipe").read()
Notebook("01_a", seed).runs("a", runs.repeat(plan, seed, 9))
"""


class Command:
    def __init__(self, checkout):
        self.checkout, self.pipe = checkout, checkout.path / "pipe"
        self.before = checkout.leave_only(a=NOTEBOOK)
        checkout.env["FFM_WORKERS"] = "1"

    def pause(self):
        """Returns the process and the pipe, once the first 5 runs are made."""
        os.mkfifo(self.pipe)
        process = self.checkout.start("reproduce")
        pipe = self.pipe.open("w")
        self.pipe.unlink()
        return process, pipe

    def stop(self, how):
        process, pipe = self.pause()
        with pipe:
            os.killpg(process.pid, how)
            said = process.communicate(timeout=60)[0]  # which waits for an orphaned kernel too
        assert self.checkout.published() == self.before
        return said

    def finish(self, *settings):
        """Returns what it said, and how many runs it made."""
        (marks := self.checkout.path / "marks").write_text("")
        done = self.checkout.run("make", "reproduce", *settings)
        assert done.returncode == 0, done.stderr
        return done.stdout, len(marks.read_text())


@pytest.fixture
def command(checkout):
    return Command(checkout)


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "kill"])
def test_a_stopped_command_resumes_to_the_same_bytes_and_then_forgets(command, how):
    assert ("5 finished runs are kept" in command.stop(how)) == (how == signal.SIGINT)
    said, made = command.finish()
    assert ("Going on with 5 runs" in said, made) == (True, 4)
    resumed = command.checkout.published()
    said, made = command.finish()
    assert ("Going on" in said, made) == (False, 9)
    assert command.checkout.published() == resumed != command.before


def test_another_command_leaves_the_kept_runs_alone_and_an_edit_drops_them(command):
    command.stop(signal.SIGTERM)
    assert command.finish("SEED=0")[1] == 9
    command.checkout.replace("ffm/ruls.py", "self.b * len(low)", "2 * self.b * len(low)")
    said, made = command.finish()
    assert ("Dropped 5 runs, as the code has changed" in said, made) == (True, 9)


def test_an_edit_while_it_runs_publishes_nothing_even_if_undone(command):
    process, pipe = command.pause()
    with pipe:
        command.checkout.replace("ffm/ruls.py", "self.b * len(low)", "self.b * len(low)")
    assert "was edited meanwhile" in process.communicate(timeout=60)[1]
    assert command.checkout.published() == command.before
    assert command.finish()[1] == 0


def test_the_same_command_waits_its_turn_and_another_does_not(command):
    first, pipe = command.pause()
    with pipe:
        second = command.checkout.start("reproduce")
        assert "Waiting" in second.stdout.readline()
        assert command.finish("SEED=1")[1] == 9
        assert second.poll() is None
    for process in (first, second):
        assert "Going on" not in process.communicate(timeout=60)[0]
        assert process.returncode == 0
    assert not list((command.checkout.path / "scratch/unfinished").iterdir())


def test_a_killed_benchmark_resumes_to_the_same_rows(checkout):
    settings = "SOLVERS=direct", "SUITES=wells", "JOBS=1"
    process = checkout.start("benchmark", *settings)
    while not stored(checkout):
        assert process.poll() is None
        time.sleep(0.01)
    process.kill()
    process.communicate()
    rounds = []
    for resumed in (True, False):
        assert ("Going on with" in checkout.run("make", "benchmark", *settings).stdout) == resumed
        (path,) = checkout.path.glob("scratch/*/data/results/benchmark_runs.csv")
        rounds.append(pd.read_csv(path).drop(columns="own_microseconds"))
    pd.testing.assert_frame_equal(*rounds)


def stored(checkout):
    for path in checkout.path.glob(f"scratch/unfinished/*/{store.FILE}"):
        with suppress(sqlite3.OperationalError), closing(sqlite3.connect(path)) as runs:
            return runs.execute("SELECT COUNT(*) FROM runs").fetchone()[0]
    return 0
