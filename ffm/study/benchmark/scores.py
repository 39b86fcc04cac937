"""Tables and figures from the benchmark's rows."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ffm.notation import Array
from ffm.study import stats
from ffm.study.benchmark.protocol import BUDGET, SHORT_BUDGETS, TARGETS
from ffm.study.benchmark.solvers import ABLATIONS, OURS, PEERS
from ffm.study.output import style

PROBLEM = ["suite", "problem", "n"]


def ert(column: Callable[[str], Array]) -> Array:
    """Calls over runs solved, or over half a run if none is."""
    return np.asarray(column("calls").sum(1) / column("solved").sum(1).clip(min=0.5))


def expected_times(runs: pd.DataFrame) -> pd.DataFrame:
    """ERT by problem and solver."""
    sums = _charged(runs).groupby([*PROBLEM, "solver"], sort=False)[["calls", "solved"]].sum()
    times = ert(lambda name: sums[[name]].to_numpy(dtype=float))
    # Before pandas 3.1, unstack(sort=False) gives rows the wrong labels.
    table = pd.Series(times, sums.index).unstack("solver")
    return table.loc[sums.index.droplevel("solver").unique(), runs.solver.unique()]


def by_suite(runs: pd.DataFrame) -> pd.DataFrame:
    """The share of runs solved and the geometric mean of ERT, with intervals where runs allow."""

    def row(rows: pd.DataFrame) -> dict[str, Any]:
        found = stats.success(rows, "solved_rate") | stats.over_problems("ERT", rows, ert, True)
        return _counted("runs", rows, found)

    return stats.tabulate(_keyed(runs), ["suite", "solver"], row)


def scores(runs: pd.DataFrame, solvers: list[str]) -> pd.DataFrame:
    """The same with a row for each solver. It is blank where one did not run the whole suite."""
    rows = _whole_suites(runs)
    times = np.exp(np.log(expected_times(rows)).groupby("suite").mean()).reindex(columns=solvers)
    solved = rows.pivot_table(index="suite", columns="solver", values="solved").reindex(
        columns=solvers
    )
    table = pd.DataFrame({"solver": solvers})
    for suite in runs.suite.unique():
        table[f"{suite}_solved_rate"] = solved.loc[suite].to_numpy()
        table[f"{suite}_ERT"] = times.loc[suite].to_numpy().round()
    return table


def headline(runs: pd.DataFrame) -> pd.DataFrame:
    table = scores(runs, [OURS, *(peer for peer in PEERS if peer in set(runs.solver))])
    sums = runs.assign(spent=runs.get("spent", runs.nfev)).groupby("solver").sum(numeric_only=True)
    own = (sums.own_microseconds / sums.spent).round(1)
    return table.assign(own_microseconds_a_call=table.solver.map(own))


def leaders(table: pd.DataFrame) -> pd.DataFrame:
    """Ours, and each peer that has the lowest or second-lowest ERT of the peers on some suite."""
    ranks = table[table.solver != OURS].filter(like="ERT").rank().min(axis=1)
    return table.drop(ranks.index[ranks > 2])


def beside_each_peer(runs: pd.DataFrame) -> pd.DataFrame:
    """On the runs that both made."""
    runs = _keyed(runs)

    def row(theirs: pd.DataFrame) -> dict[str, Any]:
        pairs = stats.paired(runs[runs.solver == OURS].merge(theirs.suite[:1]), theirs)
        counts = {"problems": pairs.problem.nunique(), "shared_runs": len(pairs)}
        rates = {"our_rate": pairs.solved_x.mean(), "its_rate": pairs.solved_y.mean()}
        return counts | rates | _ert_ratio("ratio", pairs)

    table = stats.tabulate(runs[runs.solver.isin(list(PEERS))], ["suite", "solver"], row)
    return table.rename(columns={"solver": "peer"})


def beside_the_best_peer(runs: pd.DataFrame) -> pd.DataFrame:
    """On each suite, our own figures, and the peer that comes out best on the runs that it made."""
    suites = (each := beside_each_peer(runs)).groupby("suite", sort=False)
    best = each.loc[suites.ratio.idxmax()].assign(peers=suites.size().to_numpy())
    own = by_suite(runs[runs.solver == OURS]).drop(columns=["solver", "runs"])
    return own.merge(best.rename(columns={"peer": "best_peer"}))


def _ert_ratio(name: str, pairs: pd.DataFrame) -> dict[str, float]:
    def ratio(column: Callable[[str], Array]) -> Array:
        return ert(lambda name: column(f"{name}_x")) / ert(lambda name: column(f"{name}_y"))

    return stats.over_problems(name, pairs, ratio, geometric=True)


def small_budgets(runs: pd.DataFrame) -> pd.DataFrame:
    """COCO's measure for each peer, and our lead over it on the runs that both made."""
    table = []
    for budget, (n, part) in product(SHORT_BUDGETS, _keyed(runs).groupby("n")):
        part = part.assign(solved=part[f"targets_{budget}n"] / len(TARGETS))
        ours = part[part.solver == OURS]
        for peer, theirs in part[part.solver != OURS].groupby("solver", sort=False):
            pairs = stats.paired(ours, theirs)
            table.append(
                {"budget": f"{budget}n", "n": n, "peer": peer, "shared_runs": len(pairs)}
                | {"our_rate": pairs.solved_x.mean(), "its_rate": pairs.solved_y.mean()}
                | _lead("lead_points", pairs)
            )
    return pd.DataFrame(table)


def _lead(name: str, pairs: pd.DataFrame) -> dict[str, float]:
    pairs = pairs.assign(gain=pairs.solved_x - pairs.solved_y)
    # Less one, since a mean that is always positive would be taken in logarithms.
    found = stats.over_problems(name, pairs, lambda column: column("gain").mean(1) - 1)
    return {key: value + 1 for key, value in found.items()}


def targets(runs: pd.DataFrame) -> pd.DataFrame:
    """COCO's measure: the share of its targets that a run on BBOB reaches."""

    def row(rows: pd.DataFrame) -> dict[str, Any]:
        shares: dict[str, float] = {}
        for n, part in rows.assign(solved=rows.targets / len(TARGETS)).groupby("n"):
            shares |= stats.success(part, f"n={n}_rate")
        return _counted("instances", rows, shares)

    table = stats.tabulate(_keyed(runs[runs.suite == "bbob"]), ["solver"], row)
    return table.query("solver not in @ABLATIONS")


def default_calls(runs: pd.DataFrame) -> pd.DataFrame:
    table = stats.summarise(runs, ["suite", "solver"])
    return table.filter(regex="^(?!calls_)").round({"calls": 0}).astype({"calls": float})


def ablation(runs: pd.DataFrame) -> pd.DataFrame:
    """On the runs that every variant made."""
    shared = runs[runs.solver.isin(list(ABLATIONS))][[*PROBLEM, "run"]].drop_duplicates()
    rows = runs[runs.solver.isin([OURS, *ABLATIONS])].merge(shared)
    table = scores(rows, [OURS, *(name for name in ABLATIONS if name in set(runs.solver))])
    if "targets" in rows:  # which the first format lacks
        reached = rows[rows.suite == "bbob"].groupby("solver").targets.mean() / len(TARGETS)
        table["targets_rate"] = table.solver.map(reached)
    keyed = _keyed(rows)
    changes = stats.tabulate(keyed[keyed.solver != OURS], ["solver"], partial(_change, keyed))
    return table.merge(changes, how="left")


def _change(runs: pd.DataFrame, variant: pd.DataFrame) -> dict[str, float]:
    """The variant's ERT over ours on each suite, its lead in COCO's targets, and runs changed."""
    found: dict[str, float] = {}
    changed = 0
    for suite, part in variant.groupby("suite", sort=False):
        pairs = stats.paired(part, runs[(runs.solver == OURS) & (runs.suite == suite)])
        found |= _ert_ratio(f"{suite}_ratio", pairs)
        changed += ((pairs.nfev_x != pairs.nfev_y) | pairs.fun_x.ne(pairs.fun_y)).sum()
        if suite == "bbob" and "targets" in runs:
            shares = {f"solved_{side}": pairs[f"targets_{side}"] / len(TARGETS) for side in "xy"}
            found |= _lead("coco_points", pairs.assign(**shares))
    return found | {"changed_rate": changed / len(variant)}


def _charged(runs: pd.DataFrame) -> pd.DataFrame:
    """An unsolved run is charged its whole budget, even if its solver could not spend it."""
    return runs.assign(calls=runs.nfev.where(runs.solved, BUDGET * runs.n))


def _keyed(runs: pd.DataFrame) -> pd.DataFrame:
    return _charged(runs).assign(problem=runs.problem + "/" + runs.n.astype(str))


def _whole_suites(runs: pd.DataFrame) -> pd.DataFrame:
    problems = _keyed(runs).groupby(["suite", "solver"]).problem.transform("nunique")
    return runs[problems == problems.groupby(runs.suite).transform("max")]


def _counted(name: str, rows: pd.DataFrame, figures: dict[str, float]) -> dict[str, Any]:
    """The number of runs a problem, and then the figures. A single run gives no interval."""
    blank = {k: np.nan for k in figures if k.endswith(("_low", "_high"))}
    return {name: (runs := rows.run.nunique())} | figures | (blank if runs == 1 else {})


def losses(runs: pd.DataFrame, factor: float) -> pd.DataFrame:
    """The problems that some peer solves, with an ERT lower than ours by `factor` or more."""
    times = expected_times(runs)
    solved = runs.groupby([*PROBLEM, "solver"]).solved.any().unstack(fill_value=False)
    peers = (
        times.where(solved.reindex_like(times).eq(True))
        .reindex(columns=list(PEERS))
        .dropna(how="all")
    )
    table = pd.DataFrame(
        {"our_ERT": times[OURS], "best_peer": peers.idxmin(axis=1), "its_ERT": peers.min(axis=1)}
    )
    table["ratio"] = (table.our_ERT / table.its_ERT).round(1)
    lost = table[table.ratio >= factor].sort_values("ratio", ascending=False, kind="stable")
    return lost.round({"our_ERT": 0, "its_ERT": 0}).reset_index()


def profiles(runs: pd.DataFrame) -> Figure:
    """Data profiles: the share of runs solved within so many calls for each variable."""
    runs = _whole_suites(runs)
    suites = runs.suite.unique()
    rows = -(-len(suites) // 3)
    figure, axes = style.panels(rows, 3, height=3.1 * rows + 0.8, sharey=True, squeeze=False)
    budgets = np.geomspace(5, BUDGET, 200)
    drawn = [solver for solver in (OURS, *PEERS) if solver in runs.solver.unique()]
    for ax, suite in zip(axes.flat, suites, strict=False):
        for i, solver in enumerate(drawn):
            if len(part := runs[(runs.suite == suite) & (runs.solver == solver)]):
                needed = (part.nfev / part.n).where(part.solved, np.inf).to_numpy()
                look = style.series(i) | {"linewidth": 1 if i else 2.6, "zorder": 2 if i else 3}
                shares = (needed <= budgets[:, None]).mean(axis=1)
                ax.plot(budgets, shares, label=solver, markevery=(3 * i, 40), markersize=4, **look)
        ax.set(title=suite, xscale="log", xlabel="calls for each variable", ylim=(0, 1.02))
        ax.grid()
    for ax in axes.flat[len(suites) :]:
        ax.set_axis_off()
    for ax in axes[:, 0]:
        ax.set(ylabel="runs solved")
        ax.yaxis.set_major_formatter(PercentFormatter(1))
    style.legend_below(figure, columns=4)
    return figure
