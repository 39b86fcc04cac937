"""Every verdict at a glance."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ffm.study.claims import ledger
from ffm.study.claims.claim import VERDICTS
from ffm.study.output import style

FILLS = ("#8CD3BD", "#F6EFA6", "#A9D8F3", "#E6D3EE", "#F5C48A", "#E89A6B", "#E0E0E0")
COLOURS = dict(zip(VERDICTS, FILLS, strict=True))
COLUMNS = {
    "verdict": "Verdict",
    "literal": "Literal",
    "kindest": "Kindest",
    "share": "Readings\nwhere it holds",
    "matched": "A control\ndoes as well",
}


def figure(table: pd.DataFrame) -> Figure:
    rows = ledger.findings(table)
    rows = rows.sort_values("verdict", key=lambda v: v.map(VERDICTS.index), kind="stable")
    rows["matched"] = ledger.matched(rows).map({True: "yes", False: ""})
    at_least = ((rows.share_is == "a floor") & (rows.share != 0)).map({True: "≥ ", False: ""})
    rows["share"] = at_least + [share if share == "" else f"{share:.0%}" for share in rows.share]
    parts = {
        "Claims judged on runs of the method": (rows[rows.literal != ""], COLUMNS),
        "Other claims": (rows[rows.literal == ""], {"verdict": "Verdict"}),
    }
    sizes = [len(part) + 1 for part, _ in parts.values()]
    result, axes = style.panels(2, 1, height=0.245 * sum(sizes) + 0.3, height_ratios=sizes)
    for ax, (heading, (part, columns)) in zip(axes, parts.items(), strict=True):
        _grid(ax, heading, part, columns)
    return result


def _grid(ax: Axes, heading: str, rows: pd.DataFrame, columns: dict[str, str]) -> None:
    ax.text(-3.15, -1, heading, va="center", weight="bold")
    for y, title in enumerate(rows.title):
        ax.text(-3.15, y, title, va="center", size=9.5)
    for i, (column, name) in enumerate(columns.items()):
        x = i + 0.15 * bool(i)
        ax.text(x + 0.5, -1, name, ha="center", va="center", weight="bold", size=9)
        for y, verdict in enumerate(rows[column]):
            if verdict in COLOURS:
                ax.add_patch(
                    Rectangle((x + 0.02, y - 0.45), 0.96, 0.9, color=COLOURS[verdict], lw=0)
                )
            ax.text(x + 0.5, y, ledger.in_words(verdict) or "–", ha="center", va="center", size=9)
    ax.set(xlim=(-3.15, 5.15), ylim=(len(rows) - 0.5, -1.5))
    ax.set_axis_off()
