"""What the one-page code finds on Problem 1. The code itself is in its notebook."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ffm.notation import Array
from ffm.study.output import style
from ffm.study.output.files import last_digit
from ffm.study.sections import line

Cycles = list[tuple[Array, Array]]  # each one's start and its minimiser
STEPS = [
    "First minimiser",
    "First escape",
    "Second minimiser",
    "Second escape",
    "Third minimiser",
    "f there",
]


def beside_the_paper(printed: pd.DataFrame, cycles: Cycles) -> pd.DataFrame:
    texts = printed.printed[printed.method == "conventional"][1:]  # the first is supplied
    ours = np.append(np.ravel(cycles)[1:], line.PROBLEM(cycles[-1][1]))
    agrees = abs(ours - texts.astype(float)) <= texts.map(last_digit) / 2
    return pd.DataFrame({"step": STEPS, "printed": texts, "ours": ours.round(4), "agrees": agrees})


def figure(cycles: Cycles) -> Figure:
    result, ax = style.panels()
    line.draw_f(ax)
    points = np.ravel(cycles)
    places = np.transpose([points, line.PROBLEM(points[None])])
    for k in range(len(places) - 1):
        colour = style.GREEN if k % 2 else style.RED
        arrow = {"arrowstyle": "-|>", "color": colour, "lw": 1.6, "ls": "--" if k % 2 else "-"}
        ax.annotate("", places[k + 1], places[k], arrowprops=arrow)
    ax.plot([], [], color=style.RED, label="descent of $f$")
    ax.plot([], [], "--", color=style.GREEN, label="descent of $P$")
    ax.plot(*places[::2].T, "o", color=style.BLACK, label="start")
    ax.plot(*places[1::2].T, "*", mfc=style.ORANGE, mec=style.BLACK, ms=14, label="minimiser")
    style.legend_below(result)
    return result
