"""The three methods on any function."""

import os
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.optimize import OptimizeResult

import ffm
from ffm import plot
from ffm.notation import Array
from ffm.problems import PROBLEMS
from ffm.study import stats
from ffm.study.output import files, relay, style
from ffm.study.running.seeds import seed_for

METHODS = ("adaptive", "ruls", "conventional")
Results = dict[tuple[str, int], OptimizeResult]


@relay.collecting()
def run_all(f: Callable[..., Any], bounds: Any, seed: int, runs: int, maxfun: int) -> Results:
    """In this process, since a user's function may not survive being sent to another."""
    results: Results = {}
    for method, run in product(METHODS, range(runs)):
        keep, rng = partial(_keep, results, (method, run)), seed_for(seed, run)
        try:  # the callback is for a crash, which raises nothing
            keep(ffm.minimize(f, bounds, method=method, maxfun=maxfun, rng=rng, callback=keep))
        except BaseException as error:
            if isinstance(so_far := getattr(error, "result", None), OptimizeResult):
                keep(so_far)
            raise
    return results


def _keep(results: Results, key: tuple[str, int], result: OptimizeResult) -> None:
    """On disk too, where `make solve` finds it if the function fails."""
    news = "status" in result or key not in results or result.fun < results[key].fun
    results[key] = result
    if news and result.fun < np.inf and files.in_a_command():
        lines = (
            f"{method},{run},{r.fun!r},{r.nfev},{r.get('status', ffm.Status.INTERRUPTED).name},"
            f"{_in_full(r.x)}\n"
            for (method, run), r in results.items()
        )
        # Named for this process, so that a later try cannot overwrite it.
        path = files.workspace() / f"unfinished_runs_{os.getpid()}.csv"
        files.write(path, "method,run,fun,nfev,status,x\n" + "".join(lines))


def _in_full(x: Array) -> str:
    """Every digit, since f may hang on the last, as on a Unix time's."""
    return f"({'; '.join(map(repr, x.tolist()))})"


def as_rows(results: Results) -> pd.DataFrame:
    """With no known optimum, a run counts as solved if it matches the best of all the runs."""
    best = min(results.values(), key=lambda result: result.fun)
    if not np.isfinite(best.fun):
        raise ValueError(best.message)
    level = stats.solved_level(best.fun)
    return pd.DataFrame(
        {
            "method": method,
            "run": run,
            "solved": result.fun <= level,
            "fun": result.fun,
            "nfev": result.nfev,
            "status": result.status.name,
            "minima": len(result.xl),
            "x": _in_full(result.x),
        }
        for (method, run), result in results.items()
    )


def best_in_words(row: pd.Series) -> str:
    return (
        f"The lowest value is **{row.fun:.12g}**, found by the {row.method} method in a run of "
        f"{row.nfev:,} calls that ended with the status `{row.status}`. It is at\n\n"
        f"x = {row.x.replace(';', ',')}."
    )


def compare(rows: pd.DataFrame) -> pd.DataFrame:
    groups = rows.groupby("method", sort=False)
    return groups.agg(
        best=("fun", "min"),
        median=("fun", "median"),
        runs=("run", "size"),
        runs_at_the_best=("solved", "sum"),
        median_calls=("nfev", "median"),
    ).reset_index()


def run_figure(result: OptimizeResult) -> Figure:
    figure, (left, right) = style.panels(1, 2)
    plot.convergence(result, left)
    _trim_top(left, [result])
    plot.minima(result, right)
    return figure


def landscape_figure(result: OptimizeResult, f: Callable[..., Any], seed: int) -> Figure:
    figure, ax = style.panels(height=4.6)
    if np.count_nonzero(np.ptp(result.trace.bounds, axis=1)) not in (1, 2):
        f = PROBLEMS["2 (c=0.5)"]
        result = ffm.minimize(f, [(1.7, 6), (-2.5, 0)], rng=seed)
        ax.set_title("Problem 2")
    plot.landscape(result, f, ax)
    return figure


def methods_figure(results: Results) -> Figure:
    """For each method, the median of its runs' best values so far, in a band from best to worst."""
    figure, ax = style.panels(height=4)
    calls = np.geomspace(1, max(result.nfev for result in results.values()), 400)
    for i, method in enumerate(dict.fromkeys(method for method, _ in results)):
        curves = [_best_by(calls, run) for key, run in results.items() if key[0] == method]
        low, middle, high = np.quantile(curves, [0, 0.5, 1], axis=0, method="nearest")
        look = style.series(i)
        ax.plot(calls, middle, label=method, markevery=(10 * i, 40), **look)
        ax.fill_between(calls, low, high, color=look["color"], alpha=0.15, linewidth=0)
    ax.set(xscale="log", xlabel="calls", ylabel="best $f$ so far")
    _trim_top(ax, list(results.values()))
    style.legend_below(figure)
    return figure


def _best_by(calls: Array, result: OptimizeResult) -> Array:
    when, values = np.transpose([(0, np.inf), *result.trace.improvements])
    return np.asarray(values[np.searchsorted(when, calls, side="right") - 1])


def _trim_top(ax: Any, results: list[OptimizeResult]) -> None:
    """The first few values can be so large that they would flatten all the rest."""
    low = min(result.fun for result in results)
    starts = [step.fun for result in results for step in result.trace.of_kind("start")[:1]]
    if starts and (span := float(np.median(starts)) - low) > 0:
        ax.set_ylim(low - 0.08 * span, min(low + 2 * span, ax.get_ylim()[1]))
