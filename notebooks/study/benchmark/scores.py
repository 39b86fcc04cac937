"""Scores from the benchmark's rows, and their picture."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from study.drawing import style
from study.measures import Measure

BUDGET = 1000  # evaluations for each variable
PROBLEM = ["problem", "n"]


def log_ert(rows: pd.DataFrame) -> pd.Series:
    """For each problem: evaluations over successes, or over half a success if there is none."""
    charged = rows.assign(nfev=rows.nfev.where(rows.solved, BUDGET * rows.n))
    totals = charged.groupby(PROBLEM)[["nfev", "solved"]].sum()
    return np.log(totals.nfev / totals.solved.clip(lower=0.5))


def shared(rows: pd.DataFrame, peer: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Our runs and the peer's, on the instances that both ran."""
    theirs = rows[rows.solver == peer]
    return rows[rows.solver == "ffm"].merge(theirs[[*PROBLEM, "run"]]), theirs


def over_problems(values: pd.Series) -> Any:
    """The mean of one value for each problem, and Student's 95% interval for it."""
    return np.array([values.mean(), *stats.ttest_1samp(values, 0).confidence_interval()])


def ert_ratio(ours: pd.DataFrame, theirs: pd.DataFrame) -> Measure:
    return Measure(*np.exp(over_problems(log_ert(ours) - log_ert(theirs))))


def profiles(rows: pd.DataFrame) -> Figure:
    """The share of runs solved within a budget, for each solver that ran the whole suite."""
    figure, axes = style.panels(3, 3, height=8, sharey=True)
    looks = itertools.product(["-", "--", ":"], style.COLOURS)
    look_of = dict(zip(rows.solver.unique(), looks, strict=False))
    budgets = np.geomspace(5, BUDGET, 100)
    for ax, (suite, part) in zip(axes, rows.groupby("suite", sort=False), strict=False):
        for solver, own in part.groupby("solver", sort=False):
            if own.groupby(PROBLEM).ngroups == part.groupby(PROBLEM).ngroups:
                needed = (own.nfev / own.n).where(own.solved, np.inf).to_numpy()
                (dashes, colour), width = look_of[solver], 2.8 if solver == "ffm" else 1.1
                shares = 100 * (needed <= budgets[:, None]).mean(axis=1)
                ax.plot(budgets, shares, dashes, color=colour, linewidth=width, label=solver)
        ax.set(title=suite, xscale="log", xlabel="evaluations / n")
    for ax in axes[rows.suite.nunique() :]:
        ax.remove()
    figure.supylabel("runs solved (%)", fontsize=11)
    return style.legend_below(figure)
