"""Find where f has lost its digits near zero or near a bound, and keep the search out of there.

A formula such as (1 − exp(−kt))/k has a limit at k = 0, but its rounding error grows as 1/k. Near
enough to zero the error is all that is left, and its lowest value would pass for the minimum.
"""

import math
from typing import NamedTuple

import numpy as np

from ffm.notation import Array
from ffm.solver.core.box import Margin
from ffm.solver.core.objective import ROUNDING, Objective

WIDEST = 1e3  # a wider range may only stand for no bound, and says nothing of a variable's size
NEAR = 1e-3  # of the range: a variable that is nearer to its edge is examined
DEEP = 1e-8  # of the range: a variable that stays so near its edge interrupts a move
LOOK_EVERY = 4  # new best points
DISTANCES = 0.0937 * 10.0 ** -np.arange(20)  # from the edge, as shares of the range
SPREAD = 1 + 2e-3 * np.arange(7)  # multiplies a distance, to give the points of one probe
GROWTH = 30  # of rounding error over two decades. Noise of any other kind does not grow
STEEPEST = 1e4  # its growth in one decade. A lone step of f comes more suddenly
HALVINGS = 20


class Loss(NamedTuple):
    x: Array  # the nearest point to the edge at which f is sound
    fx: float
    error: float  # in f, a decade nearer


class DigitsLost(Exception):
    """The best value was rounding error. The objective has a new margin, and has forgotten it."""


class DigitsWatch:
    """A variable's edge is whichever of zero and its two bounds is nearest to the best point."""

    def __init__(self, objective: Objective) -> None:
        self._objective, self._box = objective, objective.box  # in the user's units
        self._ranges = np.minimum(self._box.width, WIDEST)
        self._examined: list[float] = []  # the decades of the distances, when last examined
        self._best = math.inf  # when last looked at
        self._records, self._deep_looks, self._due = 0, 0, 2

    def on_record(self) -> None:
        """A long move may chase rounding error until the budget runs out."""
        self._records += 1
        if self._records % LOOK_EVERY == 0:
            self._deep_looks = self._deep_looks + 1 if self._place()[2].min() < DEEP else 0
            if self._deep_looks >= self._due:
                self._due *= 2
                self.examine()

    def examine(self, again: bool = False) -> None:
        """The variables that are near their edges, unless they are where they were last time."""
        objective = self._objective
        if objective.best == self._best and not again:
            return
        self._best, (x, edges, shares) = objective.best, self._place()
        decades = np.log10(shares).round().tolist()
        if shares.min() == 1 or (decades == self._examined and not again):
            return
        self._examined, near = decades, shares < 1
        home = objective.box
        objective.move_to(self._box)
        try:
            with objective.having(on_record=[], phase="sample"), objective.forgiving():
                # All at once first, since most functions lose nothing.
                if near.sum() > 1 and not self._loss(x, edges, near):
                    return
                for i in near.nonzero()[0].tolist():
                    if loss := self._loss(x, edges, self._box.axes[i] > 0):
                        self._keep_out(i, edges[i], loss)
                        raise DigitsLost
        finally:
            objective.move_to(home)

    def _place(self) -> tuple[Array, Array, Array]:
        """The best point, its edges, and its distances from them. Those of no concern are 1."""
        box, x = self._box, self._objective.best_x[self._box.free]
        edges = np.where(x - box.lower < box.upper - x, box.lower, box.upper)
        edges[abs(x) < NEAR * self._ranges] = 0
        shares = abs(x - edges) / self._ranges
        near = (shares > 0) & (shares < NEAR)
        for margin in box.margins:
            near &= (box.free != margin.variable) | (edges != margin.edge)
        return x, edges, np.where(near, shares, 1)

    def _loss(self, x: Array, edges: Array, moving: np.ndarray) -> Loss | None:
        """Go from afar towards x by decades, until f's error exceeds what a decade changes."""
        gaps, errors, sound = abs(x - edges), [math.inf] * 2, (x, math.nan)
        for distance in DISTANCES:
            sizes = np.maximum(distance * self._ranges, gaps / 10)
            points = np.where(moving, edges + np.outer(SPREAD, np.copysign(sizes, x - edges)), x)
            if (points != self._box.clip(points)).any():
                return None
            values = self._objective.batch(points)
            errors.append(float(abs(np.diff(values, 4)).max()))  # all but nil if f is smooth
            change = max(abs(values[0] - sound[1]), ROUNDING * abs(values[0]))
            grows = GROWTH * max(errors[-4:-2]) < errors[-1] < STEEPEST * errors[-2]
            if grows and errors[-1] > change and self._jumps(points, errors[-1]):
                return Loss(*sound, errors[-1])
            if (distance * self._ranges < gaps)[moving].all():
                break
            if not errors[-1] > change:
                sound = points[0], float(values[0])
        return None

    def _jumps(self, points: Array, error: float) -> bool:
        """Rounding makes f jump however closely we look, and the ripples of a wave do not."""
        for _ in range(HALVINGS):
            points = np.linspace(points[0], points[-1], 9)
            roughness = abs(np.diff(self._objective.batch(points), 4))
            if not roughness.max() > error / 1e4:
                return False
            points = points[roughness.argmax() :][:5]
        return True

    def _keep_out(self, i: int, edge: float, loss: Loss) -> None:
        """The edge itself stands for the margin if f gives its limit there."""
        objective, on_edge = self._objective, loss.x.copy()
        on_edge[i] = edge
        on_edge = self._box.clip(on_edge)
        x, fx = on_edge, objective(on_edge)
        if not abs(fx - loss.fx) <= 2 * loss.error:
            x, fx = loss.x, loss.fx
        variable, width = int(self._box.free[i]), abs(loss.x[i] - edge)
        objective.keep_out(Margin(variable, edge, width, x[i]), self._box.to_user(x), fx)
        objective.remarks.add(
            f"func is mostly rounding error where x[{variable}] is within {width:.1g} of "
            f"{edge:g}, so values from there were set aside."
        )
