"""Walk variables towards zero a decade at a time, to learn the sizes at which they matter.

A box such as (-1e18, 1e18) or (0, 1e9) hides those from every step that is a share of it. But near
zero many an ordinary function loses its digits, fails or never returns, so a walk needs a reason
for each decade that it goes down.
"""

import math
import sys
from typing import NamedTuple

import numpy as np

from ffm.notation import Array
from ffm.solver.core.box import KNEE, Box, LogBox
from ffm.solver.core.objective import ROUNDING, Objective

ORDINARY = 1e-3  # a size that nobody would call tiny. Below it a walk needs firmer evidence
TINY = 1e-40  # of a range, or of 1 if that is less. Nothing leads below it
NEGLIGIBLE = 1e-2  # of a size, or of a rise in f
AS_LOW = 1e-4  # of f
VERY_WIDE = 1e6  # within such bounds, doubt is resolved in favour of an ordinary problem
MOST_SWEEPS = 4


class Sizes(NamedTuple):
    """Each is infinite if the walks showed none."""

    each: Array  # below which each variable is as good as zero
    common: float = math.inf  # below which they all are, at once
    level: float = 0.0  # a change in f that is too small to count


class Decades:
    def __init__(self, objective: Objective, usual: LogBox) -> None:
        self._objective, self._usual = objective, usual
        self.box = box = Box(usual.user_lower, usual.user_upper)  # in the user's own units
        self._walked = usual.nearest == 0  # a logarithmic scale shows all of any other range
        self._side = np.where(box.upper >= -box.lower, 1.0, -1.0) * self._walked  # with more room
        self._floor = np.maximum(TINY * np.minimum(usual.reach, 1), sys.float_info.min)
        self.very_wide = usual.reach > VERY_WIDE
        self._guard = math.inf if self.very_wide.any() else 1e3  # times f: a penalty at zero

    def measure(self) -> Sizes:
        self._objective.move_to(self.box)
        self._objective.phase = "sample"
        with self._objective.forgiving():
            return self._one_by_one(self._together())

    def _together(self) -> float:
        """In a ratio or a product, no variable alone can leave the wrong size."""
        last = self._floor.max() if self._shrink()[1] else ORDINARY
        x, common = self._objective.best_point * self._walked, math.inf
        if top := abs(x).max():
            found = self._walk(x / top * (abs(x) > min(KNEE * top, 1 / ORDINARY)), top, last)
            common = found if found < NEGLIGIBLE**2 * top else math.inf  # or it led nowhere
        # People give one wide range to many variables.
        widest = (self._usual.reach * self._walked).max()
        return min(common, self._walk(self._side, widest / 2, ORDINARY))

    def _one_by_one(self, common: float) -> Sizes:
        """The walks may meet lower points, and are then made again from there."""
        objective, each = self._objective, np.full(self.box.n, math.inf)
        for _ in range(MOST_SWEEPS):
            before, (level, falling) = objective.best, self._shrink()
            for i in np.flatnonzero(self._walked).tolist():
                # A tiny variable may be stuck, or in rounding noise, so it starts from above.
                size = max(abs(objective.best_point[i]), 0 if falling else self._usual.knee[i])
                # If f is 0, no fall is small beside it, and so none would end the walk.
                last = self._floor[i] if objective.best else ORDINARY
                each[i] = self._walk(self._side * self.box.axes[i], size, last, level)
            if not before - objective.best > max(level, AS_LOW * abs(before)):
                break
        return Sizes(each, common, level)

    def _shrink(self) -> tuple[float, bool]:
        """The best point, by a tenth. Gives a negligible change in f, and if f falls steeply."""
        x, before = self._objective.best_point, self._objective.best
        rise = self._objective(self.box.approach(x, 0.9 * x)) - before
        return NEGLIGIBLE * rise if 0 < rise < math.inf else 0.0, rise < -NEGLIGIBLE * abs(before)

    def _walk(self, way: Array, size: float, last: float, level: float = 0.0) -> float:
        """Through ±size·way from the best point. Returns the size below which f hardly changes."""
        objective, x = self._objective, self._objective.best_point
        if size < last:
            return math.inf
        value, has_fallen = self._rung(x, way, size)[0], False
        while (size := size / 10) >= last:
            before, (value, moving) = value, self._rung(x, way, size)
            # At a tiny size, a small fall may be only the digits that a formula has lost.
            enough = max(level, (AS_LOW if size < ORDINARY else ROUNDING) * abs(objective.best))
            fall, height = before - value, value - objective.best
            if fall > max(enough, NEGLIGIBLE * height):
                goes_on = has_fallen = True
            elif size >= ORDINARY:  # to the edge of a plateau, or down to the best point's size
                goes_on = size > abs(x * moving).max() if height > enough else not has_fallen
            elif goes_on := not has_fallen and fall >= -enough:  # if the plateau must have an edge
                goes_on = enough < abs(objective(x * ~moving) - value) < self._guard * abs(value)
            if not goes_on and height > enough:
                return NEGLIGIBLE * 10 * size
            if not goes_on:
                return 10 * size if has_fallen and level else math.inf
        return math.inf

    def _rung(self, x: Array, way: Array, size: float) -> tuple[float, np.ndarray]:
        """The lower value on either side of zero, and which variables have room to move."""
        moving = (way != 0) & (size * abs(way) <= self._usual.reach)
        points = np.where(moving, size * np.array([way, -way]), x)
        inside = ((self.box.lower < points) & (points < self.box.upper) | ~moving).all(axis=1)
        return float(self._objective.batch(points[inside]).min(initial=math.inf)), moving
