"""Walk each variable towards zero a decade at a time, to learn the size at which it matters.

A box such as (-1e18, 1e18) or (0, 1e9) hides that size from every step that is a share of it.
"""

import itertools
import math
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ffm.core.box import Box, LogBox
from ffm.core.checks import Array
from ffm.core.objective import ROUNDING, Objective

TINY = 1e-44  # of a range, or of 1 if that is less. It stands for zero, where many a formula fails
LAST_RUNG = 1e4  # times that
NEGLIGIBLE = 1e-2  # of a rise in f
MOST_SWEEPS = 4
SMALLEST = sys.float_info.min


class Sizes(NamedTuple):
    knees: Array  # below which each variable is as good as zero; at most a `LogBox`'s usual knee
    together: float  # the share of their usual knees below which they all are, at once
    depth: float  # the least share of a usual knee that matters in either way
    felt: np.ndarray  # which variables changed f at all


class Decades:
    def __init__(self, objective: Objective, usual: LogBox) -> None:
        self._objective, self._usual = objective, usual
        self._box = box = Box(usual.user_lower, usual.user_upper)  # in the user's own units
        self._side = np.where(box.upper >= -box.lower, 1.0, -1.0)  # that has more room
        tiny = np.maximum(TINY * np.minimum(self._usual.reach, 1), SMALLEST)
        self._floor = np.maximum(tiny, self._usual.nearest)
        self.zero = self._side * self._floor  # or the nearest point of the box
        self._last_rung = np.maximum(LAST_RUNG * tiny, self._usual.nearest)
        self._walked = self._last_rung < self._usual.knee

    def measure(self) -> Sizes:
        self._objective.move_to(self._box)
        self._objective.enter("sample")
        with self._objective.forgiving():
            return self._sweep()

    def find_a_value(self) -> bool:
        """A finite one, as all the variables go to zero together."""
        objective = self._objective
        objective.move_to(self._box)
        ladder = (points for _, points in self._rungs(self.zero, self._walked))
        with objective.forgiving():
            for points in itertools.chain(ladder, [self.zero[None]]):
                if objective.batch(points).min() < math.inf:
                    return True
        return False

    def _sweep(self) -> Sizes:
        """The walks may meet lower points, and are then made again from there."""
        objective, box = self._objective, self._box
        shares, felt = np.ones(box.n), np.ones(box.n, dtype=bool)
        if not self._walked.any():
            return Sizes(self._usual.knee, 1.0, 1.0, felt)
        # In a product such as a·k, neither variable alone can leave zero.
        together, _ = self._walk(self._walked, 0.0)
        for _ in range(MOST_SWEEPS):
            before, x = objective.best, objective.best_point
            smaller = np.where(abs(x) > self._floor, box.clip(0.9 * x), x)
            rise = objective(smaller) - objective.best
            for i in np.flatnonzero(self._walked).tolist():
                shares[i], felt[i] = self._walk(box.axes[i] > 0, rise if rise < math.inf else 0.0)
            if not before - objective.best > max(NEGLIGIBLE * rise, ROUNDING * abs(before)):
                break
        return Sizes(shares * self._usual.knee, together, min(together, shares.min()), felt)

    def _walk(self, moving: np.ndarray, usual_rise: float) -> tuple[float, bool]:
        """The share of their usual knees at which they cease to matter, and if f changed at all."""
        objective, x = self._objective, self._objective.best_point
        if self._soon_settles(x, moving):
            return 1.0, True
        at_zero = objective(np.where(moving, self.zero, x))
        felt = at_zero != objective.best
        changed, before = False, 0.0
        for share, points in self._rungs(x, moving):
            values = objective.batch(points)
            change = float(np.where(values == at_zero, 0, abs(values - at_zero)).max())
            changed |= change > 0  # a level stretch may yet have a dip below it
            # A variable that is as good as zero takes its size from the others.
            enough = NEGLIGIBLE * self._rise(moving, at_zero, usual_rise) or usual_rise
            rounding = ROUNDING * abs(at_zero)
            # Where f is erratic one rung may be quiet by chance, so the next must be more so.
            fading = max(before, change * (1 if share == 1 else 10))
            if changed and fading <= max(enough, rounding) < math.inf:
                return (min(10 * share, 1.0) if enough > rounding else 1.0), True
            before = change
        # f has a pole or a jump at zero, so only the best point can show a size.
        shares = (NEGLIGIBLE * abs(objective.best_point) / self._usual.knee).clip(SMALLEST, 1)
        matters = self._rise(moving, at_zero, usual_rise) > 0
        return (float(shares[moving].max()) if matters else 1.0), felt or changed

    def _soon_settles(self, x: Array, moving: np.ndarray) -> bool:
        """Whether three rungs show f tending to a limit. Most functions need see no smaller x."""
        if (abs(x) < self._usual.knee)[moving].all():
            return False
        rungs = itertools.islice(self._rungs(x, moving), 3)
        values = np.array([self._objective(points[0]) for _, points in rungs])
        if len(values) < 3:
            return False
        first, second = abs(np.diff(values))
        return bool(2 * second < first < values[-1] - self._objective.best < math.inf)

    def _rise(self, moving: np.ndarray, at_zero: float, usual_rise: float) -> float:
        """Of f when they are zero, or 0 if that is negligible."""
        objective, sizes = self._objective, abs(self._objective.best_point)
        if (sizes <= self._last_rung)[moving].all():
            return 0.0
        small = (sizes < self._usual.knee)[moving].all()
        least = max(NEGLIGIBLE * usual_rise * small, ROUNDING * abs(objective.best))
        return at_zero - objective.best if at_zero - objective.best > least else 0.0

    def _rungs(self, x: Array, moving: np.ndarray) -> Iterator[tuple[float, Array]]:
        """Each share of the usual knees, and the points there on either side of zero."""
        knees = self._usual.knee
        decades = (np.log10(knees) - np.log10(self._last_rung))[moving].max(initial=0)
        tenths = np.full((round(decades), len(x)), 0.1)
        tenths[:1] = knees
        sizes = tenths.cumprod(axis=0) * self._side  # a power of ten alone could underflow
        wanted = np.where(moving, np.stack([sizes, -sizes], axis=1), x)
        points = self._box.clip(wanted)
        sides = 1 + (points == wanted)[:, 1].all(axis=1)
        for rung, count in enumerate(sides.tolist()):
            yield max(0.1**rung, SMALLEST), points[rung, :count]


def hides_lower_ground(objective: Objective) -> bool:
    """For the paper's methods. Their tolerances are absolute, and so are these."""
    box, before = objective.box, objective.best
    if abs(np.concatenate([box.lower, box.upper])).max(initial=0) < 1e4:
        return False
    Decades(objective, LogBox(box.user_lower, box.user_upper)).measure()
    return objective.best < before - 1e-6 * max(1, abs(before))
