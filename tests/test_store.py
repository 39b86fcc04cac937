"""The store of finished runs: it trusts nothing stale, and loses nothing sound."""

import re

import pandas as pd
import pytest

from ffm.problems import PROBLEMS
from ffm.study.errors import UsageError
from ffm.study.output.files import ROOT
from ffm.study.running import store
from ffm.study.runs import Experiment, repeat

EXPERIMENTS = [Experiment(PROBLEMS[name], {"method": "ruls"}) for name in ("1", "4")]


@pytest.fixture
def path(monkeypatch, tmp_path):
    monkeypatch.setenv("FFM_WORKSPACE", str(tmp_path))
    monkeypatch.setenv("FFM_WORKERS", "1")
    return tmp_path / store.FILE


def test_a_run_is_done_once_for_each_experiment_seed_and_code(path, monkeypatch):
    first = repeat(EXPERIMENTS, 1, 2)
    pd.testing.assert_frame_equal(repeat(EXPERIMENTS, 1, 2), first)
    assert store.usable() == 4
    repeat(EXPERIMENTS, 2, 1)
    repeat([Experiment(PROBLEMS["1"], {"method": "ruls", "b": 4})], 1, 1)
    assert store.usable() == 7
    monkeypatch.setattr("ffm.study.runs.one_run", lambda *_: pytest.fail("done again"))
    repeat(EXPERIMENTS, 1, 2)
    monkeypatch.setattr(store, "MADE_BY", "other code")
    with pytest.raises(pytest.fail.Exception):
        repeat(EXPERIMENTS, 1, 2)
    assert store.usable() == 0


def test_a_run_of_a_notebook_s_own_code_is_never_reused(path):
    def mine(x, fx, x_star, f_star, r):
        return -abs(x - x_star).sum()

    for _ in range(2):
        repeat([Experiment(PROBLEMS["1"], {"method": "paper", "filled": mine})], 1, 1)
    assert store.usable() == 2


def test_a_worker_with_other_code_is_refused(path, monkeypatch):
    monkeypatch.setenv("FFM_WORKERS", "2")
    monkeypatch.setattr("ffm.study.running.source.CODE", "edited here, but not in the workers")
    with pytest.raises(UsageError, match="a worker has other code"):
        repeat(EXPERIMENTS, 1, 1)
    assert store.usable() == 0


def test_a_damaged_store_gives_no_wrong_run(path, capsys):
    tasks = {k: k for k in range(300)}
    expected, whole = store.results(hex, tasks), path.read_bytes()
    for end in [*range(1, len(whole), 1009), len(whole) - 1]:
        for rest in (b"", b"\xff" * 9 + whole[end + 9 :]):
            path.write_bytes(whole[:end] + rest)
            store.usable()
            few = dict(list(tasks.items())[:: 1 if store.usable() else 100])
            assert store.results(hex, few).items() <= expected.items()
    assert "their file is damaged" in capsys.readouterr().out


def test_three_variables_pass_between_the_study_s_processes():
    text = "".join(path.read_text("utf-8") for path in (ROOT / "ffm").rglob("*.py"))
    assert set(re.findall(r"FFM_\w+", text)) == {"FFM_WORKSPACE", "FFM_WORKERS", "FFM_CHECK"}
