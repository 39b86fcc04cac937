"""Phase 1: descend f, and remember where each descent ended."""

import math

import numpy as np
from scipy.spatial.distance import cdist

from ffm.adaptive import tuning
from ffm.adaptive.bfgs import bfgs
from ffm.adaptive.evolution import evolve
from ffm.adaptive.quadratic import quadratic_step
from ffm.core.checks import Array
from ffm.core.objective import Objective
from ffm.core.result import SAME_MINIMUM

KEPT = 200  # so that time and memory do not grow with the run
LISTED = 10  # the most basins whose abandoned descents are finished, for `xl`
FINEST = 1e-13


class Descents:
    """`points` and `values` are the lowest point met in each basin, best first."""

    def __init__(
        self, objective: Objective, rng: np.random.Generator, use: tuning.Ingredients, usual: float
    ) -> None:
        self._objective, self._rng, self._use, self._usual = objective, rng, use, usual
        self.points, self.values = np.empty((0, objective.box.n)), np.empty(0)
        self._unfinished = np.empty(0, dtype=bool)
        self._polished = math.inf

    @property
    def best(self) -> float:
        return float(self.values[0]) if len(self.values) else math.inf

    def descend(self, x: Array, fx: float, radius: float) -> None:
        """Given up if it nears a known minimiser, or stalls above the best one."""
        objective, n = self._objective, self._objective.box.n
        # A fixed radius could fall in step with a periodic f.
        radius = min(radius * self._rng.uniform(0.7, 1.3), 0.45)
        bar, previous, stalled, known = self.best, (math.inf, fx), False, False

        def give_up(x: Array, fx: float) -> bool:
            nonlocal previous, stalled, known
            gain, previous = previous[0] - fx, (previous[1], fx)
            if fx < bar or not self._use.abandoning:
                return False
            lower = self.points[: self.values.searchsorted(fx, "right")]
            known = cdist(x[None], lower).min() < math.sqrt(n) * tuning.NEAR * radius
            stalled = tuning.STALL * gain < fx - bar
            return known or stalled

        objective.enter("local")
        x = objective.box.clip(x)
        objective.record("start", x, fx)
        if bar == math.inf and self._use.quadratic_step:
            x, fx = quadratic_step(objective, x, fx, radius)
            radius *= tuning.AFTER_QUADRATIC
        x, fx = bfgs(objective, x, fx, radius, self._f_range(), tuning.TOLERANCE, give_up)
        if not known:
            self.add(x, fx, unfinished=stalled)

    def polish(self) -> None:
        """Take the best minimum to full precision, once."""
        objective = self._objective
        if objective.best >= self._polished:
            return
        objective.enter("local")
        self._finish(objective.best_point, objective.best, 1e-5, FINEST)
        if self._use.evolution and self._has_kink(objective.best_point, objective.best):
            evolve(objective, self._rng, objective.best_point, tuning.KINK_SPREAD, 1, math.inf)
        self.add(objective.best_point, objective.best)
        self._polished = objective.best

    def finish_the_lowest(self) -> None:
        self._objective.enter("local")
        chosen = np.flatnonzero(self._unfinished[:LISTED])
        starts = list(zip(self.points[chosen], self.values[chosen].tolist(), strict=True))
        self._unfinished[chosen] = False
        for x, fx in starts:
            self._objective.record("start", x, fx)
            self.add(*self._finish(x, fx, 1e-3, tuning.TOLERANCE))

    def add(self, x: Array, fx: float, unfinished: bool = False) -> None:
        if not unfinished:
            self._objective.record("minimum", x, fx)
        others = abs(self.points - x).max(axis=1) > SAME_MINIMUM
        if (self.values[~others] <= fx).any():
            return
        values = np.append(self.values[others], fx)
        order = values.argsort(kind="stable")[:KEPT]
        self.values = values[order]
        self.points = np.concatenate([self.points[others], x[None]])[order]
        self._unfinished = np.append(self._unfinished[others], unfinished)[order]

    def _finish(self, x: Array, fx: float, radius: float, tolerance: float) -> tuple[Array, float]:
        return bfgs(self._objective, x, fx, radius, self._f_range(), tolerance, lambda *_: False)

    def _f_range(self) -> float:
        """Stands in for f's units."""
        return self._usual - self._objective.best or abs(self._usual) or 1.0

    def _has_kink(self, x: Array, fx: float) -> bool:
        """Ten times as far from a smooth minimum, f is 100 times as high; from a kink, ten."""
        box = self._objective.box
        direction = self._rng.standard_normal(box.n) * ((box.lower < x) & (x < box.upper))
        if not direction.any():
            return False
        near, far = self._objective.batch(box.clip(x + np.outer([1e-6, 1e-5], direction))) - fx
        return not 0 < 30 * near < far < math.inf
