"""Tables and figures from the benchmark's rows."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ffm.study import style
from ffm.study.benchmark.protocol import BUDGET
from ffm.study.benchmark.solvers import ABLATIONS, OURS, PEERS

PROBLEM = ["suite", "problem", "n"]


def expected_times(runs: pd.DataFrame) -> pd.DataFrame:
    """ERT by problem and solver: calls over runs solved, or over half a run if none is.

    An unsolved run is charged its whole budget, even if its solver could not spend it.
    """
    charged = runs.assign(calls=runs.nfev.where(runs.solved, BUDGET * runs.n))
    sums = charged.groupby([*PROBLEM, "solver"], sort=False)[["calls", "solved"]].sum()
    return (sums.calls / sums.solved.clip(lower=0.5)).unstack("solver", sort=False)


def scores(runs: pd.DataFrame, solvers: list[str]) -> pd.DataFrame:
    """The share of runs solved and the geometric mean of ERT, for each suite."""
    times = np.exp(np.log(expected_times(runs)).groupby("suite").mean())
    solved = runs.pivot_table(index="suite", columns="solver", values="solved")
    table = pd.DataFrame({"solver": solvers})
    for suite in runs.suite.unique():
        table[f"{suite}_solved_rate"] = solved.loc[suite, solvers].to_numpy()
        table[f"{suite}_ERT"] = times.loc[suite, solvers].to_numpy().round().astype(int)
    return table


def headline(runs: pd.DataFrame) -> pd.DataFrame:
    table = scores(runs, [OURS, *PEERS])
    sums = runs.groupby("solver")[["own_microseconds", "nfev"]].sum().loc[table.solver]
    return table.assign(own_microseconds_a_call=(sums.own_microseconds / sums.nfev).round(1).values)


def leaders(table: pd.DataFrame) -> pd.DataFrame:
    """Ours, and each peer that has the lowest or second-lowest ERT of the peers on some suite."""
    ranks = table[table.solver != OURS].filter(like="ERT").rank().min(axis=1)
    return table.drop(ranks.index[ranks > 2])


def ablation(runs: pd.DataFrame) -> pd.DataFrame:
    return scores(runs, [OURS, *ABLATIONS])


def losses(runs: pd.DataFrame, factor: float) -> pd.DataFrame:
    """The problems on which some peer's ERT is lower than ours by `factor` or more."""
    times = expected_times(runs)
    peers = times[list(PEERS)]
    table = pd.DataFrame(
        {"our_ERT": times[OURS], "best_peer": peers.idxmin(axis=1), "its_ERT": peers.min(axis=1)}
    )
    table["ratio"] = (table.our_ERT / table.its_ERT).round(1)
    lost = table[table.ratio >= factor].sort_values("ratio", ascending=False, kind="stable")
    return lost.round({"our_ERT": 0, "its_ERT": 0}).reset_index()


def profiles(runs: pd.DataFrame) -> Figure:
    """Data profiles: the share of runs solved within so many calls for each variable."""
    suites = runs.suite.unique()
    figure, axes = style.panels(1, len(suites), height=4.2, sharey=True, squeeze=False)
    budgets = np.geomspace(5, BUDGET, 200)
    for ax, suite in zip(axes[0], suites, strict=True):
        for i, solver in enumerate([OURS, *PEERS]):
            rows = runs[(runs.suite == suite) & (runs.solver == solver)]
            needed = (rows.nfev / rows.n).where(rows.solved, np.inf).to_numpy()
            look = style.series(i) | {"linewidth": 1.1 if i else 2.6, "zorder": 2 if i else 3}
            shares = (needed <= budgets[:, None]).mean(axis=1)
            ax.plot(budgets, shares, label=solver, markevery=(4 * i, 40), markersize=4, **look)
        ax.set(title=suite, xscale="log", xlabel="calls for each variable", ylim=(0, 1.02))
        ax.grid()
    axes[0, 0].set(ylabel="runs solved")
    axes[0, 0].yaxis.set_major_formatter(PercentFormatter(1))
    style.legend_below(figure)
    return figure
