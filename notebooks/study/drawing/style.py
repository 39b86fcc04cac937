"""One look for all figures, whatever the user's own matplotlib settings are."""

from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart under colour blindness
BLUE, RED, GREEN, ORANGE, PURPLE, BLACK = "#0072B2 #D55E00 #009E73 #E69F00 #CC79A7 #222222".split()  # noqa: SIM905
COLOURS = [BLUE, RED, GREEN, ORANGE, PURPLE, BLACK]
PALE = "#D6EBF8"


def use() -> None:
    matplotlib.rcdefaults()
    matplotlib.rcParams.update(
        {
            "font.size": 11,
            "figure.dpi": 120,
            "axes.titlesize": 11,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.prop_cycle": cycler(color=COLOURS),
            "legend.frameon": False,
            "legend.fontsize": 10,
        }
    )


def panels(rows: int = 1, columns: int = 1, height: float = 3.5, **options: Any) -> Any:
    """A figure, and its axes as a flat list."""
    figure = Figure((7.5, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def legend_below(figure: Figure, columns: int = 3) -> Figure:
    """Each label of any panel, once."""
    handles: dict[str, Any] = {}
    for ax in figure.axes:
        marks, labels = ax.get_legend_handles_labels()
        handles |= dict(zip(labels, marks, strict=True))
    place: Any = "outside lower center"
    figure.legend(handles.values(), handles.keys(), loc=place, ncols=columns)
    return figure
