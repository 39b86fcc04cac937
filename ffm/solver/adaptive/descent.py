"""Phase 1: descend f, and remember where each descent ended."""

import math

import numpy as np
from scipy.spatial.distance import cdist

from ffm.notation import Array, Rng
from ffm.solver.adaptive import tuning
from ffm.solver.adaptive.bfgs import NOISE, Outset, bfgs, longest, pin
from ffm.solver.adaptive.differences import is_narrow, quadratic_step, whiten
from ffm.solver.adaptive.evolution import evolve
from ffm.solver.core.objective import ROUNDING, Objective
from ffm.trace import SAME_MINIMUM

KEPT = 200  # so that time and memory do not grow with the run
LISTED = 10  # the most basins whose abandoned descents are finished, for `xl`
FINEST = 1e-13


class Descents:
    """`points` and `values` are the lowest point met in each basin, best first."""

    def __init__(self, objective: Objective, rng: Rng, usual: float, thorough: bool) -> None:
        self._objective, self._rng, self._usual = objective, rng, usual
        self._thorough = thorough  # whether it takes quadratic steps, and evolves at a kink
        self.points, self.values = np.empty((0, objective.box.n)), np.empty(0)
        self._unfinished = np.empty(0, dtype=bool)
        self._polished = math.inf
        self.slow = False  # whether some descent has run out of iterations
        self.narrow = False  # whether one that set a record has ended in a long valley
        self._rows: Array | None = None  # BFGS's directions at the best minimum

    @property
    def best(self) -> float:
        return float(self.values[0]) if len(self.values) else math.inf

    @property
    def unfinished(self) -> int:
        return int(self._unfinished[:LISTED].sum())

    def descend(self, x: Array, fx: float, radius: float, rippled: bool = True) -> bool:
        """Given up if it stalls above the best minimum, or nears a known one. Then it is False."""
        objective, n = self._objective, self._objective.box.n
        # A fixed radius could fall in step with a periodic f.
        radius = min(radius * self._rng.uniform(0.7, 1.3), 0.45)
        bar, values, stalled, known = self.best, [math.inf, fx], False, False

        def give_up(x: Array, fx: float) -> bool:
            nonlocal stalled, known
            values.append(fx)
            if fx < bar:
                return False
            lower = self.points[: self.values.searchsorted(fx, "right")]
            known = cdist(x[None], lower).min() < math.sqrt(n) * tuning.NEAR * radius
            # In many variables a descent can be slow for long, and yet go far.
            stalled = (3 + (n / 5) ** 3) * (values[-3] - fx) < fx - bar
            return known or stalled

        objective.phase = "local"
        x = objective.box.clip(x)
        objective.record("start", x, fx)
        if bar == math.inf and rippled and self._thorough:
            x, fx = quadratic_step(objective, x, fx, radius)
            radius *= 0.3
        outset = self._outset(fx, radius)
        end = bfgs(objective, (x, fx), outset, tuning.TOLERANCE, give_up)
        self.slow |= end.slow
        if end.fx < bar:
            self._rows = outset.rows
            self.narrow = self.narrow or is_narrow(self._rows, len(values) - 2)
        if not known:
            self._add(end.x, end.fx, end.level, unfinished=stalled)
        return not known

    def polish(self) -> bool:
        """One round of taking the best point to full precision. True once a round gains nothing."""
        objective, x, fx = self._objective, self._objective.best_point, self._objective.best
        if not fx < self._polished - ROUNDING * abs(fx):
            return True
        objective.phase = "local"
        self._rows = rows = np.eye(len(x)) if self._rows is None else self._rows
        pin(rows, objective.box, x, None)
        rows *= 1e-5 / max(rows.max(), -rows.min())
        whiten(objective, x, fx, rows)
        self.slow |= bfgs(objective, (x, fx), Outset(rows, 1e-3, 1.0), FINEST, None).slow
        gain, distance = fx - objective.best, longest(objective.best_point - x)
        settled = not (gain > ROUNDING * abs(fx) and distance > 1e3 * FINEST)
        smooth = False
        if settled or (distance < 1e-5 and self._unfinished[:1].any()):  # BFGS creeps along a kink
            smooth = not self._evolve_if_kinked(objective.best_point, objective.best)
        self._add(objective.best_point, objective.best, smooth, unfinished=not settled)
        if settled:
            self._polished, self._rows = objective.best, None
        return settled

    def finish_the_lowest(self) -> None:
        """Of those that were abandoned."""
        i = int(self._unfinished.argmax())
        x, fx, self._unfinished[i] = self.points[i], float(self.values[i]), False
        self._objective.phase = "local"
        self._objective.record("start", x, fx)
        end = bfgs(self._objective, (x, fx), self._outset(fx, 1e-3), tuning.TOLERANCE, None)
        self._add(end.x, end.fx, end.level)

    def _add(self, x: Array, fx: float, level: bool, unfinished: bool = False) -> None:
        objective = self._objective
        if not unfinished:
            if not level or objective.near_widths is not None:
                objective.doubted.add(len(objective.trace.steps))
            objective.record("minimum", x, fx)
        others = abs(self.points - x).max(axis=1) > SAME_MINIMUM
        if (self.values[~others] <= fx).any():
            return
        values = np.append(self.values[others], fx)
        order = values.argsort(kind="stable")[:KEPT]
        self.values = values[order]
        self.points = np.concatenate([self.points[others], x[None]])[order]
        self._unfinished = np.append(self._unfinished[others], unfinished)[order]

    def _outset(self, fx: float, radius: float) -> Outset:
        """The difference step suits f's rounding and range. Bold steps would jump small basins."""
        box = self._objective.box
        f_range = self._usual - self._objective.best or abs(self._usual) or 1.0
        step = max(0.1 * math.sqrt(NOISE * abs(fx / f_range)), 1e-8, 64 * box.resolution)
        boldness = tuning.BOLDNESS if self.narrow or self.best == math.inf else 1.0
        return Outset(radius * np.eye(box.n), min(step, 0.01) / radius, boldness)

    def _evolve_if_kinked(self, x: Array, fx: float) -> bool:
        """Ten times as far from a smooth minimum, f is 100 times as high; from a kink, ten."""
        objective, box = self._objective, self._objective.box
        direction = self._rng.standard_normal(box.n) * ((box.lower < x) & (x < box.upper))
        if not (self._thorough and direction.any()):
            return False
        near, far = objective.batch(box.approach(x, x + np.outer([1e-6, 1e-5], direction))) - fx
        if kinked := not 0 < 30 * near < far < math.inf:
            objective.fall_at(objective.best_x, objective.best)  # noise and drift look like a kink
            evolve(objective, self._rng, 1e-6 if near > 0 else 1e-3, 1, math.inf)  # wide, if flat
        return kinked
