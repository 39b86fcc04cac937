"""Every screened reading in one picture, and the tables beside it."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ffm.study.claims.ledger import CLAIMS
from ffm.study.output import style
from ffm.study.readings import weights
from ffm.study.readings.picks import KINDEST, NAMED
from ffm.study.readings.reading import CHOICES, QUESTIONS, Reading, in_words

FINGERPRINTS = {
    "matches_stop": "stops as the examples do",
    "matches_call_ratio": "the ratio of the mean calls",
    "matches_mean_calls": "the mean calls themselves",
    "matches_table2": "Table 2's minimisers",
    "matches_table3": "Table 3's first mean",
}
OUTCOMES = {
    "success": "success_rate",
    "lead_over_no_g": "over_no_g_points",
    "lead_over_restarts": "over_restarts_points",
}


def named() -> pd.DataFrame:
    """What each name stands for, and the claims for which the screen picked it."""
    rows = []
    for name, reading in NAMED.items():
        titles = (CLAIMS[id].title for id, kindest in KINDEST.items() if kindest == name)
        rows.append((name, _changes(reading), "; ".join(titles) or "–"))
    return pd.DataFrame(rows, columns=["Name", "Unlike the literal reading", "Kindest to"])


def replays(table: pd.DataFrame) -> pd.DataFrame:
    """How many combinations replay both examples, by solver and reach."""
    both = table.replays_conventional & table.replays_ruls
    counts = both.groupby([table.solver, table.reach]).agg(lambda v: f"{v.sum()} of {len(v)}")
    counts = counts.unstack().rename(columns=lambda v: f"Reach {v}".replace("Reach inf", "Free"))
    return counts.rename_axis("Solver").reset_index()


def importance(readings: pd.DataFrame) -> pd.DataFrame:
    fits = {name: weights.effects(readings, readings[k]) for name, k in OUTCOMES.items()}
    table = fits["success"][["choice", "best", "worst"]].copy()
    for name, fit in fits.items():
        table[f"{name}_points"], table[f"{name}_chance"] = fit.gap_points, fit.chance
    table = table.assign(choice=table.choice.map(QUESTIONS))
    return table.sort_values("success_points", ascending=False, ignore_index=True)


def nearest(readings: pd.DataFrame, printed_ratio: float) -> pd.DataFrame:
    """Those that match most fingerprints first; among them, by the ratio of the mean calls."""
    table = readings.assign(
        matched=readings[list(FINGERPRINTS)].sum(axis=1),
        off=abs(np.log(readings.call_ratio / printed_ratio)),
    )
    return table.sort_values(["matched", "off"], ascending=[False, True], ignore_index=True)


def side_by_side(readings: pd.DataFrame) -> pd.DataFrame:
    """A row for each reading, in words."""
    rows = []
    for row in readings.to_dict("records"):
        rows.append(
            {
                "Unlike the literal reading": _changes(Reading(**{k: row[k] for k in CHOICES})),
                "Matches": "; ".join(v for k, v in FINGERPRINTS.items() if row[k]) or "–",
                "Calls on Problem 1": round(row["problem1_calls"]),
                "Ratio": round(row["call_ratio"], 2),
                "Solved at n = 12": "{table3_solved} of {table3_runs}".format(**row),
                "With the well": "{table3_well_solved} of {table3_well_runs}".format(**row),
            }
        )
    return pd.DataFrame(rows)


def _changes(reading: Reading) -> str:
    changes = reading.differences().items()
    return "; ".join(in_words(choice, answer) for choice, answer in changes) or "–"


def brief_figure(readings: pd.DataFrame) -> Figure:
    result, ax = style.panels(height=2.6)
    _success(ax, readings.sort_values("success_rate", kind="stable", ignore_index=True))
    ax.set(xlabel="the readings, in order of success", xticks=[], xlim=(-1, len(readings)))
    ax.grid(axis="y")
    return result


def _success(ax: Axes, table: pd.DataFrame) -> dict[str, Any]:
    """Returns the method's look."""
    dots: dict[str, Any] = {"linestyle": "", "markersize": 3.5}
    method = style.series(0) | dots
    style.intervals(ax, table.index, table, "success_rate", label="the method", **method)
    ax.plot(table.no_g_rate, label="g = 0", **style.series(2) | dots)
    ax.plot(table.restarts_rate, label="restarts", **style.series(4) | dots)
    ax.set(ylabel="runs that reach the\nglobal minimum", ylim=(0, 1.03))
    ax.legend(loc="lower right", ncols=3)
    return method


def figure(readings: pd.DataFrame) -> Figure:
    """A column for each reading: its results above, and its choices and fingerprints below."""
    table = readings.sort_values("success_rate", kind="stable", ignore_index=True)
    marks = [
        (k, in_words(name, answer), table[name] == answer)
        for k, (name, answers) in enumerate(CHOICES.items())
        for answer in answers
        if (table[name] == answer).any()
    ]
    marks += [(-1, f"matches: {words}", table[name]) for name, words in FINGERPRINTS.items()]
    result, (rates, lead, below) = style.panels(
        3, 1, height=9.4, sharex=True, height_ratios=[2.6, 1.2, 5.4]
    )
    method = _success(rates, table)
    points = 100 * table.filter(like="over_no_g")
    style.intervals(lead, table.index, points, "over_no_g_points", **method)
    lead.axhline(0, color=style.BLACK, lw=0.8)
    lead.set(ylabel="lead over\ng = 0 (points)")
    for y, (group, _, chosen) in enumerate(marks):
        colour = style.RED if group < 0 else style.BLACK
        below.plot(table.index[chosen], np.full(chosen.sum(), y), "s", color=colour, ms=3.5)
        if group % 2 == 0:
            below.axhspan(y - 0.5, y + 0.5, color="#F0F0F0", lw=0, zorder=0)
    below.set_yticks(range(len(marks)), [words for _, words, _ in marks], size=8)
    below.set(ylim=(len(marks) - 0.5, -0.5), xlim=(-1, len(table)), xticks=[])
    below.set(xlabel="the readings, in order of success")
    for ax in (rates, lead):
        ax.yaxis.set_label_coords(-0.1, 0.5)
        ax.grid(axis="y")
    return result
