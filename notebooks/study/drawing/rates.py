"""Tables of measures, drawn as points with their 95% intervals."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from study.drawing.style import COLOURS, legend_below, panels
from study.measures import Gain

MARKERS = "osD^vP"


def dots(tables: dict[str, pd.DataFrame], label: str, height: float = 3.5) -> Figure:
    """A panel for each table, a line for each of its rows, and a colour for each column."""
    figure, axes = panels(1, len(tables), height, sharey=True, sharex=True)
    for ax, (title, table) in zip(axes, tables.items(), strict=True):
        offsets = 0.7 * ((np.arange(table.shape[1]) + 0.5) / table.shape[1] - 0.5)
        for name, offset, colour, marker in zip(table, offsets, COLOURS, MARKERS, strict=False):
            places = np.arange(len(table)) + offset
            values, lows, highs = _percentages(table[name])
            ax.plot([lows, highs], [places, places], color=colour)
            ax.plot(values, places, marker, color=colour, markersize=5, label=name)
        if isinstance(table.iloc[0, 0], Gain):
            ax.axvline(0, color="grey", linewidth=0.8, zorder=0)
        ax.set(title=title, yticks=range(len(table)), yticklabels=table.index)
        ax.set_ylim(len(table) - 0.5, -0.5)
        ax.grid(axis="x", alpha=0.3)
    for ax in axes[1:2] if len(axes) == 3 else axes:
        ax.set_xlabel(label)
    return legend_below(figure, columns=5) if table.shape[1] > 1 else figure


def sweeps(tables: dict[str, pd.DataFrame]) -> Figure:
    """Success against a parameter: a panel for each parameter, and a curve for each column."""
    figure, axes = panels(1, len(tables), sharey=True)
    for ax, (parameter, table) in zip(axes, tables.items(), strict=True):
        for name, marker in zip(table, itertools.cycle(MARKERS)):
            values, lows, highs = _percentages(table[name])
            (line,) = ax.plot(range(len(table)), values, f"{marker}-", label=name)
            ax.fill_between(range(len(table)), lows, highs, color=line.get_color(), alpha=0.15)
        ax.set(xlabel=parameter, xticks=range(len(table)), xticklabels=table.index, ylim=(0, 100))
    axes[0].set_ylabel("runs that succeed (%)")
    return legend_below(figure)


def _percentages(measures: pd.Series) -> Any:
    return 100 * np.array([[each.value, each.low, each.high] for each in measures]).T
