"""Step 5 of §4.2: descend P from x* ± δeⁱ to the next start x′. It has four readings.

The paper's text supports two. Both hand P to RULS and the local solver.
literal        Note (3) and §5.2: x′ must be lower than x*. Try each direction; stop if none is.
unconditional  Step 5's own words: take the next direction, and go on from x′ whatever f(x′) is.

The other two are ours. Both walk down P in small steps.
working        Leave at the first point where f is lower.
dip            Walk on until P turns up, and return P's minimiser on that line.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ffm import walking
from ffm.core import gradients
from ffm.core.checks import Array
from ffm.core.objective import Objective
from ffm.filled import Filled
from ffm.local import REACH, Surface, descend
from ffm.ruls import Ruls
from ffm.settings import Settings, Variant

# The larger r is, the narrower P's dip. With SciPy's usual 20, the line search gives up short of
# it, and a large r would seem to do harm.
BACKTRACKS = 100
# With a very large r a descent can creep along the dip for thousands of points.
MOST_TRIES = 500


class Escape(NamedTuple):
    x: Array
    fx: float
    path: Array


@dataclass
class Step5:
    objective: Objective
    rng: np.random.Generator
    settings: Settings
    variant: Variant
    ruls: Ruls | None
    axis: int = 0  # tried first. The paper names no i, so we go on from the last success

    def escape(self, P: Filled) -> Escape | None:
        reading = {"literal": self._literally, "unconditional": self._unconditionally}
        return reading.get(self.settings.reading, self._by_walking)(P)

    def _literally(self, P: Filled) -> Escape | None:
        for axis, direction, room in walking.directions(self.objective.box, P.x_star, self.axis):
            end = self._minimise(P, direction, room)
            if end.fx < P.f_star:
                self.axis = axis + 1
                return end
            self.objective.record("dead end", *end)
        return None

    def _unconditionally(self, P: Filled) -> Escape | None:
        """−e¹, +e¹, −e², ... in turn, passing over any that leads into a wall or a hole."""
        axis, second_sign = divmod(self.objective.nit - 1, 2)
        ways = list(walking.directions(self.objective.box, P.x_star, axis))
        first = second_sign if len(ways) > 1 and ways[0][0] == ways[1][0] else 0
        for _, direction, room in ways[first:] + ways[:first]:
            if (end := self._minimise(P, direction, room)).fx < math.inf:
                return end
        return None

    def _minimise(self, P: Filled, direction: Array, room: float) -> Escape:
        objective, variant = self.objective, self.variant

        def gradient(x: Array, fx: float) -> Array:
            if P(x, fx) == math.inf:
                return np.zeros(len(x))
            of_f = gradients.gradient(objective, x, fx) if P.depends_on_f(fx) else None
            return P.gradient(x, fx, of_f)

        leave_below = P.f_star if variant.keep_first_lower else -math.inf
        surface = Surface(P, gradient, BACKTRACKS, leave_below, MOST_TRIES)
        x = P.x_star + min(self.settings.delta, room) * direction
        fx = objective(x)
        if self.ruls and variant.ruls_on_filled:
            x, fx = self.ruls.better_start(surface, x, fx)
        reach = REACH if variant.confined else math.inf
        return Escape(*descend(objective, surface, x, fx, self.settings.solver, reach))

    def _by_walking(self, P: Filled) -> Escape | None:
        objective, settings = self.objective, self.settings
        leave_below = P.f_star if settings.reading == "working" else -math.inf
        for axis, path in walking.paths(
            objective.box, P.x_star, settings, self.variant.passes, self.axis, self.rng
        ):
            values, turned_up = walking.walk(objective, P, path, leave_below)
            if values and values[-1] < P.f_star:
                walked = path[: len(values)]
                x, fx = walked[-1], values[-1]
                if turned_up and settings.reading == "dip":
                    before = walked[-3] if len(walked) > 2 else P.x_star
                    x, fx = walking.bottom_of_dip(objective, P, before, x, fx)
                self.axis = axis + 1
                return Escape(x, fx, walked)
        return None
