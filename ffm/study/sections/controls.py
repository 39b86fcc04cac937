"""Each algorithm beside its controls: the same search with one thing taken away."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ffm.study import stats
from ffm.study.output import style
from ffm.study.rows import EVERY_CONTROL, FATES, METHOD, answered, as_returned, identical
from ffm.twenty import TWENTY

TWENTY_MORE = "twenty more in one variable"
SIZES = ("one variable", "more variables", "all problems")  # of the paper's
SETS = {
    "one variable": "Problem 1",
    TWENTY_MORE: "Twenty more in one variable",
    "more variables": "Two to ten variables",
}
NAMES = {
    "no Step 5": "no_step_5",
    "g = 0": "no_g",
    "multistart": "multistart",
    "restarts": "restarts",
}
GAINS = {control: f"over_{name}_points" for control, name in NAMES.items()}


def by_size(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    line, twenty = rows.problem == "1", rows.problem.isin(list(TWENTY))
    parts = zip((*SIZES, TWENTY_MORE), (line, ~line & ~twenty, ~twenty, twenty), strict=True)
    return {size: rows[part] for size, part in parts if part.any()}


def by_problem(rows: pd.DataFrame) -> pd.DataFrame:
    return stats.summarise(as_returned(rows), ["problem", "reading", "control"])


def pooled(rows: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {"problems": size, "reading": reading, "control": control, **stats.success(runs)}
        for size, part in by_size(as_returned(rows)).items()
        for (reading, control), runs in part.groupby(["reading", "control"], sort=False)
    )


def gains(rows: pd.DataFrame) -> pd.DataFrame:
    """The method's success, and how far that is above each control's on the same seeds."""
    table = []
    for size, part in by_size(as_returned(rows)).items():
        for reading, runs in part.groupby("reading", sort=False):
            method = runs[runs.control == METHOD]
            row = {"problems": size, "reading": reading, **stats.success(method)}
            for control, column in GAINS.items():
                if len(theirs := runs[runs.control == control]):
                    row |= stats.difference(method, theirs, column)
            calls = round(method.groupby("problem").nfev.mean().mean())
            table.append(row | {"calls": calls, "runs": len(method)})
    leads = [column + end for column in GAINS.values() for end in ("", "_low", "_high")]
    made = pd.DataFrame(table)
    return made.reindex(columns=list(dict.fromkeys([*made, *leads])))  # even of a control not run


def by_directions(tried: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Success beside g = 0 and restarts, for runs that try so many directions a cycle."""

    def row(runs: pd.DataFrame) -> dict[str, float]:
        lanes = dict(list(runs.groupby("control")))
        calls = lanes[METHOD].groupby("problem")[["filled_calls", "nfev"]].sum()
        found = {"on_filled_rate": (calls.filled_calls / calls.nfev).mean()}
        found |= stats.success(lanes[METHOD])
        for control in ("g = 0", "restarts"):
            found |= stats.success(lanes[control], f"{NAMES[control]}_rate")
            found |= stats.difference(lanes[METHOD], lanes[control], GAINS[control])
        return found

    parts = by_size(answered(pd.concat(rows.assign(directions=k) for k, rows in tried.items())))
    sets = pd.concat(parts[size].assign(problems=SETS[size]) for size in SIZES[:2] if size in parts)
    sets = sets.sort_values(["problems", "reading", "directions"], kind="stable")
    return stats.tabulate(sets, ["problems", "reading", "directions"], row)


def stated_optima(rows: pd.DataFrame, stated: pd.DataFrame) -> pd.DataFrame:
    """§5.1's minima, beside the lowest value that a run of the method reached."""
    own = rows[(rows.control == METHOD) & (rows.problem != "6 (corrected)")]
    best = own.groupby("problem").fun.min()
    best = best.groupby(best.index.str.split().str[0]).max().round(6)
    return stated.assign(our_best=stated.number.map(best) + 0.0)


def unchanged_without_g(rows: pd.DataFrame) -> pd.DataFrame:
    """How many runs end at the same point after the same calls, with g and without."""

    def row(runs: pd.DataFrame) -> dict[str, float]:
        same = identical(runs[runs.control == METHOD], runs[runs.control == "g = 0"])
        return {"runs": len(same), "identical": same.sum(), "identical_rate": same.mean()}

    return stats.tabulate(rows, ["reading"], row)


def without_each_problem(rows: pd.DataFrame) -> pd.DataFrame:
    """The least and the most that the method's leads become when one problem is left out."""
    table = []
    for size, part in by_size(answered(rows)).items():
        rates = part.groupby(["reading", "problem", "control"], sort=False).solved.mean()
        for reading, each in rates.astype(float).unstack().groupby("reading", sort=False):
            if size in SETS and len(each) > 1:
                row = {"problems": SETS[size], "reading": reading}
                for control in ("g = 0", "restarts"):
                    leads = each[METHOD] - each[control]
                    others = (leads.sum() - leads) / (len(leads) - 1)
                    row[f"least_{GAINS[control]}"] = others.min()
                    row[f"most_{GAINS[control]}"] = others.max()
                table.append(row)
    return pd.DataFrame(table)


def fates(rows: pd.DataFrame, stopped: pd.DataFrame) -> pd.DataFrame:
    """What became of the descents of P, and what `stopped`, which cannot pass, gains."""
    stopped = stopped if "reading" in stopped else stopped.assign(reading="literal")
    table = []
    for reading, method in answered(rows[rows.control == METHOD]).groupby("reading", sort=False):
        cured = by_size(answered(stopped[stopped.reading == reading]))
        for size, runs in by_size(method).items():
            by_problem = runs.groupby("problem")[list(FATES)].sum()
            counts = by_problem.sum().astype(int)
            descents = max(counts.sum(), 1)
            row = {"problems": size, "reading": reading, "descents": counts.sum(), **counts}
            row |= {f"{fate}_rate": counts[fate] / descents for fate in FATES}
            row["missed_evenly_rate"] = (by_problem.missed / by_problem.sum(axis=1)).mean()
            row["cornered_rate"] = runs.cornered.sum() / descents if "cornered" in runs else np.nan
            if size in cured:
                row |= stats.difference(cured[size], runs, "stopping_points")
            table.append(row)
    return pd.DataFrame(table)


def pooled_figure(table: pd.DataFrame) -> Figure:
    titles = {size: title for size, title in SETS.items() if size in set(table.problems)}
    height = 1.4 + 0.6 * table.reading.nunique()
    figure, axes = style.panels(1, len(titles), height=height, sharey=True, squeeze=False)
    for ax, (size, title) in zip(axes[0], titles.items(), strict=True):
        _dots(ax, table, table.problems == size, "reading", markersize=4.5)
        ax.set(title=title, xlabel="success", xticks=[0, 0.5, 1])
    style.legend_below(figure)
    return figure


def reading_figure(table: pd.DataFrame) -> Figure:
    """Of one problem."""
    figure, ax = style.panels(height=1.2 + 0.55 * table.reading.nunique())
    _dots(ax, table, table.reading.notna(), "reading", markersize=4.5)
    ax.set(xlabel="runs that reach the global minimum")
    style.legend_below(figure)
    return figure


def problem_figure(table: pd.DataFrame) -> Figure:
    readings = table.reading.unique()
    height = 1.2 + 0.5 * table.problem.nunique()
    figure, axes = style.panels(1, len(readings), height=height, sharey=True)
    for ax, reading in zip(axes, readings, strict=True):
        _dots(ax, table, table.reading == reading, "problem", markersize=3.5)
        ax.set(title=reading.capitalize(), xlabel="success", xticks=[0, 0.5, 1])
    axes[0].set(ylabel="problem")
    style.legend_below(figure)
    return figure


def _dots(ax: Axes, table: pd.DataFrame, shown: pd.Series, by: str, markersize: float) -> None:
    names = list(table[by].unique())
    for i, control in enumerate((METHOD, *EVERY_CONTROL)):
        if (rows := table[shown & (table.control == control)]).empty:
            continue
        at = np.array([names.index(name) for name in rows[by]]) + 0.17 * (i - 2)
        look = style.series(i) | {"linestyle": "", "markersize": markersize}
        label = "the method" if control == METHOD else control
        style.intervals(ax, at, rows, "success_rate", across=True, label=label, **look)
    style.named_rows(ax, names)
    ax.set(xlim=(-0.04, 1.04))
