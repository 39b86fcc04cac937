"""The conventional method beside RULS."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ffm.problems import PROBLEMS
from ffm.study import stats, style
from ffm.study.runs import PHASES, Experiment

METHODS = ("conventional", "ruls")
VARIANTS = (("working", "differences"), ("literal", "differences"), ("working", "exact"))
BY = ["problem", "reading", "gradient", "method"]


def experiments(largest_n: int, b: int, m: float) -> Iterator[Experiment]:
    for problem in PROBLEMS.values():
        if problem.n > largest_n:
            continue
        extra = [("literal", "exact")] if problem.name == "1" else []
        for reading, gradient in (*VARIANTS, *extra):
            jac = problem.gradient if gradient == "exact" else None
            for method in METHODS:
                options = {"method": method, "reading": reading, "jac": jac, "b": b, "m": m}
                labels = {"reading": reading, "gradient": gradient, "method": method}
                yield Experiment(problem, options, labels)


def problem1_counts(runs: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    """Every mean count that the paper's two figures might be."""
    counts = ["solved", "nfev", *(f"{phase}_calls" for phase in PHASES), "njev", "nit"]
    means = runs[runs.problem == "1"].groupby(BY[1:], sort=False)[counts].mean().reset_index()
    means.insert(3, "paper", means.method.map(printed.set_index("method").mean_calls))
    names = {"solved": "success_rate", "nfev": "calls", "njev": "gradients", "nit": "iterations"}
    return means.rename(columns=names).astype({"paper": float})


def ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """RULS's cost over the conventional method's, by a paired bootstrap."""
    rows = []
    for key, group in runs.groupby(BY[:3], sort=False):
        plain, ruls = (group[group.method == method] for method in METHODS)
        picks = np.vstack([np.arange(len(plain)), stats.resample(len(plain))])
        row = dict(zip(BY[:3], key, strict=True))
        for name, column in (("all_calls", "nfev"), ("local_calls", "local_calls")):
            ratio = ruls[column].to_numpy()[picks].sum(1) / plain[column].to_numpy()[picks].sum(1)
            row |= stats.with_interval(name, ratio[0], ratio[1:])
        rows.append(row)
    return pd.DataFrame(rows)


def phases_figure(runs: pd.DataFrame) -> Figure:
    figure, axes = style.panels(1, 2, height=5.2, sharey=True)
    chosen = runs[runs.gradient == "differences"]
    for ax, (reading, group) in zip(axes, chosen.groupby("reading", sort=False), strict=True):
        names = group.problem.unique()
        for offset, method in zip((-0.2, 0.2), METHODS, strict=True):
            rows = group[group.method == method].groupby("problem", sort=False)
            left = np.zeros(len(names))
            for i, phase in enumerate(PHASES):
                calls = rows[f"{phase}_calls"].mean().to_numpy()
                colour = (style.BLACK, style.RED, style.SKY)[i]
                label = ("random samples", "descending $f$", "descending $P$")[i]
                ax.barh(
                    np.arange(len(names)) + offset, calls, 0.36, left, color=colour, label=label
                )
                left += calls
        ax.set(title=f"{reading.capitalize()} reading", xlabel="mean calls a run")
        ax.set_yticks(range(len(names)), names)
        ax.grid(axis="x")
    axes[0].set(ylabel="problem (upper bar conventional, lower RULS)")
    axes[0].invert_yaxis()
    style.legend_below(figure)
    return figure


def success_figure(summary: pd.DataFrame) -> Figure:
    figure, axes = style.panels(1, 2, height=6.4, sharey=True)
    chosen = summary[summary.gradient == "differences"]
    for i, ((reading, method), rows) in enumerate(
        chosen.groupby(["reading", "method"], sort=False)
    ):
        at = np.arange(len(rows)) + 0.19 * (i - 1.5)
        look = style.series(i) | {"linestyle": "", "label": f"{method}, {reading}"}
        style.intervals(axes[0], at, rows, "success_rate", across=True, **look)
        style.intervals(axes[1], at, rows, "calls_per_success", across=True, **look)
    names = chosen.problem.unique()
    for ax in axes:
        ax.grid(axis="x")
        for row in range(0, len(names), 2):
            ax.axhspan(row - 0.5, row + 0.5, color="#F3F3F3", zorder=0)
    axes[0].set(xlabel="runs that reach the global minimum", ylabel="problem")
    axes[0].set(yticks=range(len(names)), yticklabels=names, ylim=(len(names) - 0.5, -0.5))
    axes[0].xaxis.set_major_formatter(PercentFormatter(1))
    axes[1].set(xlabel="calls per success", xscale="log")
    style.legend_below(figure)
    return figure
