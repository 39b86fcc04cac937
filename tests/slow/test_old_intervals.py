"""Each kind of 95% interval holds the truth in at least 90% of simulated studies.

The sizes, as (problems, runs of each), span those in the notebooks and the benchmark.
"""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom, binomtest

from ffm.study import stats
from ffm.study.benchmark import scores
from ffm.study.inference import intervals

BATCH, MOST_STUDIES = 200, 4000
SPREAD = np.exp(0.5)  # the mean of a log-normal with σ = 1


@pytest.fixture
def rng(shift):
    return np.random.default_rng(shift)


@pytest.fixture
def check(request):
    def check(study, truth):
        """`study` gives an estimate and its limits. Limits that say nothing would cover too."""
        studies, covered, error = [], 0, 0
        # It takes more studies for as long as chance alone could be what passes.
        while covered < 0.9 + error and len(studies) < MOST_STUDIES:
            studies += [list(study()) for _ in range(BATCH)]
            estimate, low, high = np.transpose(studies)
            covered = np.mean((low <= truth) & (truth <= high))
            error = 2 * np.sqrt(0.9 * 0.1 / len(studies))
        print(f"{request.node.name} covers {covered:.1%}")
        assert covered >= 0.9
        assert ((low <= estimate) & (estimate <= high) & (low < high)).all()
        return estimate, low, high

    return check


def rows(**columns):
    """From arrays with a row for each problem."""
    problem, run = np.indices(np.broadcast(*columns.values()).shape)
    columns |= {"problem": problem, "run": run}
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def chances(rng, problems, kind):
    """Of success on each problem."""
    mixed = np.resize([1, 0.5, 1, 0.9, 0.1, 1, 0.7, 0, 1, 0.3], problems)
    return {"mixed": mixed, "high": rng.uniform(0.97, 1, problems)}[kind][:, None]


@pytest.mark.parametrize("runs", [2, 4, 8, 16, 50, 200])
def test_one_rate_is_clopper_and_pearson_s_and_covers_whatever_the_truth(runs):
    limits = [intervals.of_share([1.0 * (np.arange(runs) < k)])[1:] for k in range(runs + 1)]
    assert limits[1] == pytest.approx(tuple(binomtest(1, runs).proportion_ci()))
    (low, high), truths = np.transpose(limits), np.linspace(0, 1, 501)[:, None]
    covered = (low <= truths) & (truths <= high)
    assert (binom.pmf(range(runs + 1), runs, truths) * covered).sum(1).min() >= 0.95


@pytest.mark.parametrize("kind", ["mixed", "high"])
@pytest.mark.parametrize("size", [(19, 1), (19, 2), (5, 4), (9, 5), (14, 8), (14, 50), (72, 10)])
def test_a_mean_rate(check, rng, size, kind):
    p = chances(rng, size[0], kind)
    _, low, high = check(
        lambda: stats.success(rows(solved=rng.random(size) < p)).values(), p.mean()
    )
    assert np.mean(high - low) < 2.5 / np.sqrt(np.prod(size))


@pytest.mark.parametrize("size", [(24, 2), (24, 10)])
def test_a_share_of_targets(check, rng, size):
    p = chances(rng, size[0], "mixed")

    def study():
        reached = np.where(rng.random(size) < p, 1, rng.uniform(0.1, 0.5, size))
        return stats.success(rows(solved=reached)).values()

    check(study, np.mean(p + 0.3 * (1 - p)))


@pytest.mark.parametrize(("gain", "loss"), [(0.01, 0), (0.3, 0.1)])
@pytest.mark.parametrize("size", [(1, 4), (1, 200), (4, 2), (5, 16), (14, 50)])
def test_a_difference_of_paired_rates(check, rng, size, gain, loss):
    def study():
        luck = rng.random(size)
        ours, theirs = luck < 0.5 + gain, (luck < 0.5) | (luck > 1 - loss)
        return stats.difference(rows(solved=ours), rows(solved=theirs), "").values()

    check(study, gain - loss)


def calls(rng, size, kind):
    """With a mean of 1. A run with two kinds of cost either escapes or does not."""
    if kind == "skewed":
        return rng.lognormal(0, 1, size) / SPREAD
    return np.where(rng.random(size) < 0.3, 2.05, 0.55) * rng.uniform(0.9, 1.1, size)


@pytest.mark.parametrize("kind", ["skewed", "two kinds"])
@pytest.mark.parametrize("size", [(1, 2), (1, 4), (1, 8), (1, 50), (8, 16)])
def test_mean_calls(check, rng, size, kind):
    def study():
        runs = rows(nfev=calls(rng, size, kind))
        return stats.over_problems("", runs, lambda runs: runs("nfev").mean(1)).values()

    check(study, 1)


@pytest.mark.parametrize(("runs", "rate"), [(2, 0.5), (10, 0.1), (50, 0.4), (50, 1)])
def test_calls_per_success(check, rng, runs, rate):
    def study():
        solved = rng.random((1, runs)) < rate
        nfev = calls(rng, solved.shape, "skewed") * np.where(solved, 1, 3)
        summary = stats.summary(rows(solved=solved, nfev=nfev))
        return [value for name, value in summary.items() if name.startswith("calls_per")]

    check(study, (3 - 2 * rate) / rate)


@pytest.mark.parametrize("size", [(1, 2), (1, 10), (1, 200), (5, 16), (15, 2), (15, 50)])
def test_a_ratio_of_calls(check, rng, size):
    def study():
        pairs = rows(nfev_x=2 * calls(rng, size, "two kinds"), nfev_y=calls(rng, size, "skewed"))
        return stats.over_problems("", pairs, stats.ratio("nfev"), geometric=size[0] > 1).values()

    check(study, 2)


@pytest.mark.parametrize("kind", ["mixed", "high"])
@pytest.mark.parametrize("size", [(19, 2), (9, 5), (72, 5), (18, 10), (72, 10), (6, 50)])
def test_expected_running_time(check, rng, size, kind):
    p = chances(rng, size[0], kind)

    def study():
        solved = rng.random(size) < p
        runs = rows(solved=solved, calls=np.where(solved, calls(rng, size, "skewed"), 10))
        return stats.over_problems("", runs, scores.ert, geometric=True).values()

    truths = (p + 10 * (1 - p)) / p.clip(min=0.5 / size[1])
    estimate, low, high = check(study, truth := np.exp(np.log(truths).mean()))
    error = np.sqrt(np.mean(np.log(estimate / truth) ** 2))
    assert np.log(high / low).mean() < 6 * error  # a normal 95% interval is 3.9 wide
