"""The live figure at the top of the article."""

import json
from functools import cache
from itertools import groupby, product
from string import Template
from typing import Any

import numpy as np

from ffm.cycle import Search
from ffm.filled import g
from study import fmincon
from study.drawing import line
from study.files import WEB


def explorer(still: str) -> str:
    """Its script hides the still figure. Its data are in the page, which may have no server."""
    side = ((21 + 91**0.5) / 10) ** 0.5 * np.array([1, 0.5])
    weights, powers = [float(f"{10 ** (k / 5):.2g}") for k in range(-5, 16)], (2, 4, 6, 8)
    paths = {
        f"{k} {sign} {r:g} {rho}": _paths(x_star, sign, r if sign else 1, rho if sign else 2)
        for (k, x_star), sign, r, rho in product(
            enumerate(line.MINIMISERS), (1, -1, 0), weights, powers
        )
    }
    problems = {
        "1": {
            "box": [-2, 4],
            "minima": [[x] for x in line.MINIMISERS],
            "first": 2,
            "r": 4,
            "fmincon": paths,
        },
        "3": {"box": [-3, 3], "minima": np.outer([-1, 0, 1], side).tolist(), "first": 2, "r": 100},
    }
    form = Template((WEB / "explorer.html").read_text("utf-8")).substitute(
        data=json.dumps(problems)
    )
    return f'<div id="explorer-still">{still}</div>\n{form}'


@cache
def _paths(x_star: float, sign: int, r: float, rho: int) -> list[list[float]]:
    """Of our fmincon down P, to the left and to the right. The sign is that of the term g."""

    def P(x: Any) -> float:
        return float(sign * g(line.F(x) - line.F(x_star), r, rho) - (x[0] - x_star) ** 2)

    starts = x_star - Search.delta, x_star + Search.delta
    descents = (fmincon.reimplemented(fmincon.Case(P, [x], -2, 4))[0] for x in starts)
    return [[k for k, _ in groupby(round(x[0], 4) for x in steps.x)] for steps in descents]
