"""Results that users pickled with an earlier release must open whole."""

import json
import pickle
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import ffm
from ffm import plot
from ffm.problems import PROBLEMS


@pytest.mark.parametrize("file", ["results.pickle", "results_format2.pickle"])
@pytest.mark.parametrize("name", ["adaptive", "ruls", "conventional"])
def test_pickled_results_open_whole(file, name):
    stored = pickle.loads((Path(__file__).parent / "released" / file).read_bytes())
    result, f = stored[name], PROBLEMS["1"]
    assert result.status is ffm.Status.MAXFUN
    assert result.fun == pytest.approx(f(result.x)) == result.trace.improvements[-1][1]
    assert sum(result.trace.calls.values()) == result.nfev == 150
    assert result.trace.of_kind("minimum")[0].x.shape == (1,)
    assert bool(result.trace.solver_steps) == ("2" in file and name != "adaptive")
    assert plot.landscape(result, f, Figure().subplots()).lines[-1].get_xdata() == result.x[0]
    assert json.loads(json.dumps(result, default=lambda v: v.tolist()))["trace"]["steps"]


def test_each_status_keeps_its_value():
    names = "CONVERGED TARGET_REACHED MAXFUN MAXITER CALLBACK NO_FINITE_VALUE UNBOUNDED MAXTIME"
    names += " INTERRUPTED UNSETTLED FLAT UNREPEATABLE TOO_WIDE"
    assert [ffm.Status[name] for name in names.split()] == list(range(13))
