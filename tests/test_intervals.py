"""Each interval must hold the truth in 90% of simulated studies, at the sizes that we use."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from ffm.experiment import difference, rate, ratio

SIZES = pytest.mark.parametrize(("problems", "runs"), [(1, 5), (1, 50), (14, 20)])


def table(**columns):
    problems, runs = next(iter(columns.values())).shape
    problem, run = np.divmod(np.arange(problems * runs), runs)
    return pd.DataFrame(
        {"problem": problem, "run": run} | {k: v.ravel() for k, v in columns.items()}
    )


def coverage(truth, interval, studies=500):
    return np.mean([low <= truth <= high for _, low, high in (interval() for _ in range(studies))])


@SIZES
@pytest.mark.parametrize("share", [0.5, 0.97])
def test_rates_and_their_differences(problems, runs, share, shift):
    rng, shares = np.random.default_rng(shift), np.linspace(share, share / 2, problems)[:, None]

    def solved(chances):
        return table(solved=rng.random((problems, runs)) < chances)

    assert coverage(shares.mean(), lambda: rate(solved(shares))) >= 0.9
    assert (
        coverage(shares.mean() / 5, lambda: difference(solved(shares), solved(0.8 * shares))) >= 0.9
    )


@SIZES
def test_ratios_of_skewed_costs(problems, runs, shift):
    rng = np.random.default_rng(shift)

    def costs(mean):
        return table(nfev=mean * rng.lognormal(0, 1, (problems, runs)))

    # It is about 92.5%, which fewer studies cannot tell from 90%.
    assert coverage(1.5, lambda: ratio(costs(150), costs(100)), studies=2000) >= 0.9


def test_an_interval_has_a_width_when_all_runs_agree():
    rows = table(solved=np.ones((1, 50), bool), nfev=np.full((1, 50), 7))
    assert rate(rows)[1:] == pytest.approx(binomtest(50, 50).proportion_ci())
    assert (
        difference(rows, rows).low < 0 == difference(rows, rows).value < difference(rows, rows).high
    )
    assert ratio(rows, rows).low < 1 < ratio(rows, rows).high


def test_each_problem_has_the_same_weight():
    rows = pd.DataFrame({"problem": [*"aaab"], "run": [0, 1, 2, 0], "solved": [0, 0, 0, 1]})
    assert rate(rows).value == 0.5
    with pytest.raises(ValueError, match="one variant and one control"):
        difference(pd.concat([rows, rows]), rows)
