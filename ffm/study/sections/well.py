"""Our repair of Theorem 3, beside the paper's function and the controls."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ffm.filled import g
from ffm.problems import PROBLEMS, Problem
from ffm.solver.paper.terms import TERMS
from ffm.study import stats
from ffm.study.multistart import controlled
from ffm.study.output import style
from ffm.study.output.files import point_text
from ffm.study.readings.picks import NAMED
from ffm.study.readings.reading import Reading
from ffm.study.rows import METHOD, answered
from ffm.study.runs import Experiment
from ffm.study.sections.theorems import CAMEL, SIDE_MINIMISER

OTHERS = {"hill": "hill", "g = 0": "no_g", "restarts": "restarts"}  # and their columns' names


def with_controls(
    name: str,
    problems: list[Problem],
    seed: int,
    runs: int,
    controls: Collection[str] = OTHERS,
    reading: Reading | None = None,
) -> pd.DataFrame:
    """The well under a reading. The hill counts as one of its controls."""

    def experiments(change: str) -> list[Experiment]:
        changed = replace(reading or NAMED[name], change=change)
        return [changed.on(problem, {"n": problem.n, "reading": name}) for problem in problems]

    usual = [control for control in controls if control != "hill"]
    parts = [controlled(experiments("well"), seed, runs, usual)]
    if "hill" in controls:
        parts.append(controlled(experiments(""), seed, runs, ()).assign(control="hill"))
    return pd.concat(parts)


def counterexample() -> pd.DataFrame:
    f_star, (low, high) = CAMEL(SIDE_MINIMISER), np.transpose(CAMEL.bounds)
    bound = ((high - low) ** 2).sum() / g(CAMEL.minimum - f_star, 1, 2)
    grid = np.reshape(np.meshgrid(*np.linspace(low, high, 121).T), (2, -1))
    points, rows = list(zip(grid.T, CAMEL(grid), strict=True)), []
    for term, filled in TERMS.items():
        for share in (0.1, 1.01, 1000):
            heights = [filled(*point, SIDE_MINIMISER, f_star, share * bound) for point in points]
            x, fx = points[int(np.argmin(heights))]
            rows.append((term, share, point_text(x.round(2) + 0, 2), fx < f_star))
    return pd.DataFrame(rows, columns=["term", "r_over_bound", "x", "in_lower_region"])


def beside_controls(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    def row(runs: pd.DataFrame) -> dict[str, float]:
        lanes = dict(list(runs.groupby("control")))
        well = lanes[METHOD]
        found = {"runs": len(well), "calls": round(well.nfev.mean())} | stats.success(well)
        for other in filter(lanes.__contains__, OTHERS):
            found |= stats.success(lanes[other], f"{OTHERS[other]}_rate")
            found |= stats.difference(well, lanes[other], f"over_{OTHERS[other]}_points")
        return found

    return stats.tabulate(answered(rows), by, row)


def table3(rows: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    means = rows[rows.control == METHOD].groupby(["reading", "n"]).last_fun.mean()
    table = beside_controls(rows, ["reading", "n"]).join(means.rename("our_mean"), ["reading", "n"])
    theirs = {PROBLEMS[row.problem].n: float(row.f_mean) for row in printed.itertuples()}
    return table.assign(paper_mean=table.n.map(theirs))


def figure(table: pd.DataFrame) -> Figure:
    result, ax = style.panels(height=1.2 + 0.55 * len(table))
    looks = {"the well": ("success", 6), "the hill": ("hill", 0), "g = 0": ("no_g", 2)}
    for i, (label, (column, series)) in enumerate((looks | {"restarts": ("restarts", 4)}).items()):
        look = style.series(series) | {"linestyle": "", "label": label}
        at = np.arange(len(table)) + 0.2 * (i - 1.5)
        style.intervals(ax, at, table, f"{column}_rate", across=True, **look)
    style.named_rows(ax, list(table.reading))
    ax.set(xlabel="runs that reach the global minimum, in two to ten variables", xlim=(0, 1))
    style.legend_below(result)
    return result
