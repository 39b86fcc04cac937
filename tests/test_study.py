import numpy as np
import pandas as pd
import pytest

from ffm.problems import PROBLEMS
from ffm.study import files, stats, tables
from ffm.study.runs import Experiment, repeat

EXPERIMENTS = [Experiment(PROBLEMS[name], {"method": "ruls"}) for name in ("1", "8")]


def test_rows_depend_on_neither_workers_nor_other_runs(monkeypatch):
    monkeypatch.setenv("FFM_JOBS", "2")
    both = repeat(EXPERIMENTS, 1, 4)
    monkeypatch.setenv("FFM_JOBS", "1")
    alone = repeat(EXPERIMENTS[1:], 1, 3)
    pd.testing.assert_frame_equal(both[4:7].reset_index(drop=True), alone)
    assert list(repeat(EXPERIMENTS[1:], 2, 3).nfev) != list(alone.nfev)


def test_summary_charges_failures_to_the_successes():
    summary = stats.summary(pd.DataFrame({"solved": [True, False] * 25, "nfev": [100, 10] * 25}))
    assert summary["calls_per_success_low"] < summary["calls_per_success"] == 110
    assert summary["success_rate_low"] == pytest.approx(0.3664, abs=1e-4)


def test_runs_from_another_seed_agree_but_damaged_ones_do_not():
    committed, fresh = repeat(EXPERIMENTS, 1, 40), repeat(EXPERIMENTS, 2, 40)
    assert stats.disagreements(fresh, committed) == []
    for what, damaged in {
        "success": fresh.assign(solved=False),
        "calls": fresh.assign(nfev=fresh.nfev * 1.3),
        "values": fresh.assign(fun=fresh.fun + 1e-3),
        "the list of runs": fresh[1:],
    }.items():
        assert stats.disagreements(damaged, committed)[0].startswith(what)


def test_text_in_a_table_stays_text():
    table = pd.DataFrame({"name": ["a|b <i> *c* 5% $x"], "calls": [np.inf]})
    assert tables.markdown(table).splitlines()[2].count("|") == 3
    assert not set("<*$") & set(tables.markdown(table))
    assert tables.escape("[9] a_b _c_ [d](e)") == "[9] a_b &#95;c&#95; [d&#93;(e)"
    assert r"5\% \$x & $\infty$" in tables.latex(table)


@pytest.mark.parametrize(("text", "unit"), [("1.71", 0.01), ("-9.62e+006", 1e4), ("0", 1)])
def test_last_printed_digit(text, unit):
    assert files.last_digit(text) == pytest.approx(unit)
