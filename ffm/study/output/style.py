"""One style for every figure: Okabe and Ito's colours, backed by shapes for print."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import PercentFormatter

BLUE, RED, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#222222", "#888888"
FURTHER = ("#882255", "#999933", "#332288", "#44AA99")  # for the benchmark's many solvers
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY, *FURTHER)
MARKERS = "os^DvP*Xh<>p"
DASHES = ("-", "--", "-.", ":")
WIDTH = 9.0  # inches


def use() -> None:
    mpl.rcdefaults()
    mpl.rc("font", size=10)
    mpl.rc("axes", titlesize=10, titlelocation="left", axisbelow=True)
    mpl.rc("axes", prop_cycle=cycler(color=COLOURS))
    mpl.rc("axes.spines", top=False, right=False)
    mpl.rc("grid", color="#E4E4E4")
    mpl.rc("legend", frameon=False)
    mpl.rc("lines", markersize=5)


def series(i: int) -> dict[str, Any]:
    return {
        "color": COLOURS[i % 12],
        "marker": MARKERS[i % 12],
        "linestyle": DASHES[(i + i // 12) % 4],
    }


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.2, **shared: Any
) -> tuple[Figure, Any]:
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **shared)


def legend_below(figure: Figure, entries: dict[str, Any] | None = None, columns: int = 5) -> None:
    """Of `entries`, or else of everything labelled in any panel."""
    entries = entries or {
        label: handle
        for ax in figure.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    below: Any = "outside lower center"  # missing from matplotlib's annotations
    figure.legend(entries.values(), entries.keys(), loc=below, ncols=columns)


def intervals(
    ax: Axes, at: Any, table: pd.DataFrame, column: str, *, across: bool = False, **look: Any
) -> None:
    """A column with its interval. One with no upper end runs off the plot."""
    if column.endswith("_rate"):
        (ax.xaxis if across else ax.yaxis).set_major_formatter(PercentFormatter(1))
    value = table[column].replace(np.inf, np.nan).to_numpy()
    low, high = table[f"{column}_low"].to_numpy(), table[f"{column}_high"].to_numpy()
    x, y = (value, at) if across else (at, value)
    ax.plot(x, y, **look)
    draw = ax.hlines if across else ax.vlines
    draw(at, low, np.where(np.isinf(high), np.nan, high), color=look["color"], linewidth=1)
    open_ended = np.isinf(high) & np.isfinite(value)
    for place, start in zip(np.asarray(at)[open_ended], low[open_ended], strict=True):
        ends = np.array([[place, start], [place, 1e30]])
        line = mpl.lines.Line2D(*(ends.T[::-1] if across else ends.T), color=look["color"], lw=1)
        ax.add_artist(line).set_in_layout(False)


def named_rows(ax: Axes, names: Sequence[str]) -> None:
    """A striped row for each name, from the top down."""
    for row in range(0, len(names), 2):
        ax.axhspan(row - 0.5, row + 0.5, color="#F3F3F3", zorder=0)
    ax.set(yticks=range(len(names)), yticklabels=names, ylim=(len(names) - 0.5, -0.5))
    ax.grid(axis="x")
