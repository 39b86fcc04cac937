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
from functools import partial
from typing import NamedTuple

import numpy as np

from ffm import walking
from ffm.core import gradients
from ffm.core.checks import Array
from ffm.core.objective import Objective
from ffm.filled import Filled, at_rows
from ffm.local import Surface, descend, surface_of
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
        return self._by_solver(P) if self.settings.printed else self._by_walking(P)

    def _by_solver(self, P: Filled) -> Escape | None:
        going_on, just_one = self.settings.reading == "unconditional", self.variant.one_direction
        just_one = going_on if just_one is None else just_one
        ways = self._directions(P, in_turn=going_on or just_one)
        for left, (axis, direction, room) in enumerate(ways, 1 - len(ways)):
            end = self._minimise(P, direction, room)
            if just_one and end.fx == math.inf:  # in a hole, so the next one takes its turn
                continue
            last = just_one or not left
            if end.fx < P.f_star + self.variant.edge or (going_on and last and end.fx < math.inf):
                self.axis = axis + 1
                return end
            self.objective.record("dead end", *end)
            if last:
                break
        return None

    def _directions(self, P: Filled, in_turn: bool) -> list[tuple[int, Array, float]]:
        """−e¹, +e¹, −e², ..., less any into a wall. In turn, each cycle begins with the next."""
        signs = self.variant.signs
        axis, second = divmod(self.objective.nit - 1, len(signs)) if in_turn else (self.axis, 0)
        ways = walking.directions(self.objective.box, P.x_star, axis)
        kept = [way for way in ways if way[1].sum() in signs]
        first = second if len(kept) > 1 and kept[0][0] == kept[1][0] else 0
        return kept[first:] + kept[:first]

    def _minimise(self, P: Filled, direction: Array, room: float) -> Escape:
        objective, variant = self.objective, self.variant

        def gradient(x: Array, fx: float) -> Array:
            if P(x, fx) == math.inf:
                return np.zeros(len(x))
            if variant.by_differences:
                steps = gradients.forward_steps(objective, x)
                heights = [P(y, objective(y)) for y in x + np.diag(steps)]
                return np.asarray(np.subtract(heights, P(x, fx)) / steps)
            of_f = gradients.gradient(objective, x, fx) if P.depends_on_f(fx) else None
            return P.gradient(x, fx, of_f)

        leave_below = P.f_star if variant.keep_first_lower else -math.inf
        values, exact = partial(at_rows, P), variant.by_differences is False
        surface = Surface(P, gradient, values, exact, BACKTRACKS, leave_below, MOST_TRIES)
        x = P.x_star + min(self.settings.delta, room) * direction
        fx = objective(x)
        if self.ruls and variant.ruls_on_filled and (rank := self.settings.rank) != "none":
            x, fx = self.ruls.better_start(surface if rank == "P" else surface_of(objective), x, fx)
        reach = (variant.reach or self.settings.reach) if variant.confined else math.inf
        solver = self.settings.solver
        return Escape(*descend(objective, surface, x, fx, solver, reach, variant.damped))

    def _by_walking(self, P: Filled) -> Escape | None:
        objective, settings = self.objective, self.settings
        leave_below = P.f_star if settings.reading == "working" else -math.inf
        for axis, path in walking.paths(
            objective.box, P.x_star, settings, self.variant.passes, self.axis, self.rng
        ):
            values, turned_up = walking.walk(objective, P, path, leave_below)
            # P may turn up just beyond the lower region, if that is a well.
            last = -2 if turned_up and values[-1] >= P.f_star else -1
            if values and values[last] < P.f_star:
                walked = path[: len(values)]
                x, fx = walked[last], values[last]
                if turned_up and settings.reading == "dip":
                    before = walked[-3] if len(walked) > 2 else P.x_star
                    x, fx = walking.bottom_of_dip(objective, P, before, walked[-1], (x, fx))
                self.axis = axis + 1
                return Escape(x, fx, walked)
        return None
