import socket
import time

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster

from ffm.problems import PROBLEMS
from ffm.study.benchmark.protocol import one_row
from ffm.study.benchmark.solvers import missing
from ffm.study.benchmark.suites import Case
from ffm.study.running import store
from ffm.study.runs import Experiment, repeat


@pytest.fixture(scope="module")
def cluster():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster:
        yield cluster


def tasks_done(cluster):
    return sum(prefix.state_counts["memory"] for prefix in cluster.scheduler.task_prefixes.values())


@pytest.mark.parametrize("solver", ["ffm", "CMA-ES", "MLSL"])
def test_a_cluster_gives_the_same_rows(cluster, monkeypatch, shift, solver):
    if why := missing().get(solver):
        pytest.skip(why)
    monkeypatch.setattr("ffm.solver.api._generator", np.random.default_rng)  # as in a worker

    def rows():
        experiments = [Experiment(PROBLEMS[name], {"method": "ruls"}) for name in ("1", "7")]
        cases = [Case("paper", "7", 2, run) for run in range(3)]
        tasks = [(solver, case, shift) for case in cases]
        raced = pd.DataFrame(store.results(one_row, {task: task for task in tasks}).values())
        raced = raced.drop(columns="own_microseconds")
        return pd.concat([repeat(experiments, shift, 5), raced])

    local, before = rows(), tasks_done(cluster)
    monkeypatch.setenv("FFM_WORKERS", cluster.scheduler_address)
    pd.testing.assert_frame_equal(rows(), local)
    assert tasks_done(cluster) > before


@pytest.mark.parametrize(
    "command",
    [
        ("reproduce", "NOTEBOOK=3", "RUNS=1", "LARGEST_N=1"),
        ("benchmark", "SOLVERS=direct", "SUITES=wells"),
    ],
)
def test_make_sends_its_runs_to_the_scheduler(cluster, checkout, command):
    before = tasks_done(cluster)
    done = checkout.run("make", *command, f"SCHEDULER={cluster.scheduler_address}")
    assert done.returncode == 0, done.stderr
    assert tasks_done(cluster) > before


def test_the_screen_sends_its_runs_to_the_scheduler(cluster, checkout):
    """Its first runs are enough to show that."""
    before = tasks_done(cluster)
    with checkout.start("readings", f"SCHEDULER={cluster.scheduler_address}") as process:
        while tasks_done(cluster) < before + 3:
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.05)
        process.terminate()
        assert "finished runs are kept" in process.communicate(timeout=60)[0]


def test_an_unreachable_scheduler_is_named(checkout):
    with socket.socket() as deaf:  # ours, and not listening
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        message = checkout.run("make", "reproduce", f"SCHEDULER={address}").stderr
    assert message.startswith(f"error: SCHEDULER: no Dask scheduler answers at '{address}'")
    assert "Traceback" not in message
