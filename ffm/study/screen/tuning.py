"""Each filled function's settings, tuned on a grid that grows until its best is not at an edge."""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import pandas as pd

from ffm.study.readings.reading import ALGORITHMS
from ffm.study.runs import repeat
from ffm.study.sections import rivals

RUNS = 20  # of each setting on each problem


class Axis(NamedTuple):
    """The values factor^k, for k from `first` to `last`. There are none below factor^`least`."""

    factor: float
    first: int
    last: int
    least: int = -99

    def values(self) -> list[float]:
        return [float(f"{self.factor**k:.3g}") for k in range(self.first, self.last + 1)]

    def around(self, best: float) -> "Axis":
        """With room on both sides of the best value."""
        if self.first == self.last:  # the function has no such parameter
            return self
        first, *_, last = self.values()
        return self._replace(
            first=max(self.first - (best == first), self.least), last=self.last + (best == last)
        )


WEIGHTS, NO_RHO = Axis(10, 1, 6), Axis(0, 1, 1)
GRIDS = {
    "Eq. 6": (WEIGHTS, Axis(2, 1, 3, least=1)),  # its ρ must be even
    "Eq. 2": (WEIGHTS, Axis(3, -1, 1)),
    "Eq. 3": (WEIGHTS, Axis(3, -1, 1)),
    "Eq. 4": (Axis(10, -2, 3), NO_RHO),
    "Eq. 5": (Axis(10, -2, 3), NO_RHO),
}


def runs(seed: int) -> pd.DataFrame:
    return pd.concat(_tuned(name, function, seed) for name, function in product(ALGORITHMS, GRIDS))


def _tuned(name: str, function: str, seed: int) -> pd.DataFrame:
    axes = GRIDS[function]
    while True:
        plan = [
            experiment
            for weight, rho in product(*(axis.values() for axis in axes))
            for experiment in rivals.trial(
                name, ALGORITHMS[name], function, "minimiser", weight, rho
            )
        ]
        rows = repeat(plan, seed, RUNS, f"tuning {function}")
        weight, rho = _best(rows)
        if (grown := (axes[0].around(weight), axes[1].around(rho))) == axes:
            return rows
        axes = grown


def best(rows: pd.DataFrame) -> pd.DataFrame:
    """Each function's best setting under each algorithm, and the grid that it is the best of."""
    table = [
        (*key, *_best(runs), _span(runs.weight), _span(runs.rho))
        for key, runs in rows.groupby(["reading", "function"], sort=False)
    ]
    return pd.DataFrame(table, columns=["reading", "function", "weight", "rho", "weights", "rhos"])


def _best(rows: pd.DataFrame) -> tuple[float, float]:
    """The one that succeeds most. Of equals, the cheapest that is not at an edge."""
    means = rows.groupby(["weight", "rho"])[["last_solved", "nfev"]].mean().reset_index()
    axes = GRIDS[rows.function.iloc[0]]
    means["at_edge"] = False
    for name, axis in zip(("weight", "rho"), axes, strict=True):
        if axis.first < axis.last:
            lowest = means[name].min() if axis.first > axis.least else None
            means["at_edge"] |= means[name].isin([lowest, means[name].max()])
    order = {"last_solved": False, "at_edge": True, "nfev": True}
    top = means.sort_values(list(order), ascending=list(order.values()), kind="stable").iloc[0]
    return top.weight, top.rho


def _span(values: Iterable[float]) -> str:
    return f"{min(values):g} to {max(values):g}" if max(values) else "–"
