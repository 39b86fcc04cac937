"""Try small steps from where descents ended in doubt, so that only true minima are listed.

BFGS can stop anywhere along a kink, and a box that is much too wide blurs every descent.
"""

import math

import numpy as np

from ffm.notation import Array, Rng
from ffm.solver.adaptive import tuning
from ffm.solver.adaptive.bfgs import MOST_CHECKED, NOISE
from ffm.solver.core.objective import Objective
from ffm.trace import SAME_MINIMUM

MOST_CALLS = 150  # for each variable. The minima not reached go unlisted
SHORTEST, LONGEST = 2 * tuning.TOLERANCE, 0.1  # of a step


class Confirmer:
    def __init__(self, objective: Objective, rng: Rng) -> None:
        self._objective, self._rng = objective, rng
        self._box = objective.box  # in the user's units, since the search has not begun
        self._tried: set[int] = set()

    def confirm(self, least_sizes: Array, patience: int) -> bool:
        """Lowest first. True if that takes the best point to another basin."""
        objective, box, steps = self._objective, self._box, self._objective.trace.steps
        if box.n > MOST_CHECKED:
            return False
        objective.move_to(box)
        objective.phase = "local"
        x_star = objective.best_point
        known = [
            step.x[box.free]
            for i, step in enumerate(steps)
            if step.kind == "minimum" and i not in objective.doubted
        ]
        with objective.until(objective.effort + min(MOST_CALLS * box.n, patience // 3)):
            for i in sorted(objective.doubted - self._tried, key=lambda i: steps[i].fun):
                self._tried.add(i)
                x = steps[i].x[box.free]
                if end := self._descend(x, np.reshape(known, (-1, box.n)), least_sizes):
                    objective.relative_steps.append(len(steps))
                    objective.record("minimum", *end)
                    known.append(end[0])
        moved = abs(objective.best_point - x_star) / self._units(x_star, least_sizes)
        return bool(moved.max() > SAME_MINIMUM)

    def _descend(self, x: Array, known: Array, least_sizes: Array) -> tuple[Array, float] | None:
        """Until none of the shortest steps helps. None if it reaches a known minimum."""
        objective, step, helped = self._objective, SHORTEST, np.empty((0, len(x)))
        while True:
            units = self._units(x, least_sizes)
            gaps = (known - x) / units
            distances = abs(gaps).max(axis=1, keepdims=True)
            if distances.min(initial=math.inf) <= SAME_MINIMUM:
                return None
            # A kink often runs towards a known minimum, and then that one step is enough.
            towards = (gaps / distances)[distances.ravel().argsort()[:1]]
            axes, oblique = self._box.axes, self._rng.uniform(-1, 1, (2 * len(x), len(x)))
            fx = objective(x)
            for directions in (towards, helped, np.concatenate([axes, -axes]), oblique):
                points = self._box.approach(x, x + step * units * directions)
                values = objective.batch(points) if len(points) else np.empty(0)
                if values.min(initial=math.inf) < fx - NOISE * abs(fx):
                    x, helped = points[values.argmin()], directions[[values.argmin()]]
                    step = min(4 * step, LONGEST)
                    break
            else:
                if step == SHORTEST:
                    return (x, fx) if fx < math.inf else None
                step = max(step / 8, SHORTEST)

    def _units(self, x: Array, least_sizes: Array) -> Array:
        """Steps are shares of these, which follow the size of x in a wide box."""
        sizes = np.maximum(abs(x), least_sizes)
        return np.asarray(np.minimum(self._box.width, tuning.NEAR_BOX * sizes))
