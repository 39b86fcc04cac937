"""Table 3: Problem 9 in many variables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from ffm.problems import PROBLEMS
from ffm.study import stats, style
from ffm.study.runs import Experiment

PAPER_RUNS = 50


def experiments(printed: pd.DataFrame, step: float) -> Iterator[Experiment]:
    for row in printed.itertuples():
        problem = PROBLEMS[row.problem]
        options = {"method": "ruls", "r": float(row.r), "rho": int(row.rho), "step": step}
        yield Experiment(problem, options, {"n": problem.n})


def beside_the_paper(runs: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    values = runs.groupby("n", sort=False).fun
    table = pd.DataFrame({"n": runs.n.unique()})
    for name, ours in (("mean", values.mean()), ("best", values.min()), ("std", values.std())):
        table[f"paper_{name}"] = printed[f"f_{name}"].to_numpy(dtype=float)
        table[f"our_{name}"] = ours.to_numpy()
    return table


def samuelson(table: pd.DataFrame) -> pd.DataFrame:
    """How many deviations the best lies below the mean, and the most that 50 values allow."""
    gap = (table.paper_mean - table.paper_best) / table.paper_std
    limit = (PAPER_RUNS - 1) / np.sqrt(PAPER_RUNS)
    return pd.DataFrame(
        {"n": table.n, "deviations": gap.round(1), "most_possible": round(limit, 2)}
    )


def cost(runs: pd.DataFrame) -> pd.DataFrame:
    return stats.summarise(runs, ["n"]).filter(regex="^(?!calls_per)")


def growth(costs: pd.DataFrame) -> float:
    """The power of n that fits the mean calls."""
    return float(np.polyfit(np.log(costs.n), np.log(costs.calls), 1)[0])


def figure(runs: pd.DataFrame, table: pd.DataFrame, costs: pd.DataFrame) -> Figure:
    result, (values, calls) = style.panels(1, 2, height=3.6)
    spread = runs.n + (runs.run / max(runs.run.max(), 1) - 0.5) * 1.4
    values.plot(spread, runs.fun, ".", color=style.GREY, markersize=3, label="our runs")
    values.plot(table.n, table.our_mean, label="our mean", **style.series(0))
    values.plot(table.n, table.paper_mean, label="the paper's mean", **style.series(1))
    values.plot(table.n, table.paper_best, label="the paper's best", **style.series(2))
    values.set(yscale="log", xlabel="$n$", ylabel="final $f$", xticks=table.n)
    style.intervals(calls, costs.n, costs, "calls", **style.series(0))
    calls.set(xscale="log", yscale="log", xlabel="$n$", ylabel="mean calls a run")
    calls.set(title=f"Calls grow as $n^{{{growth(costs):.1f}}}$")
    calls.set_xticks(costs.n, costs.n)
    calls.xaxis.set_minor_formatter(NullFormatter())
    calls.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    calls.yaxis.set_minor_formatter(StrMethodFormatter("{x:,.0f}"))
    style.legend_below(result)
    return result
