"""Our Step 5: small steps along straight lines, which is how P falls while f ≥ f(x*).

The working reading leaves at the first point where f is lower. The dip reading walks on until P
turns up, and returns P's minimiser on that line.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from ffm.cycle import Search
from ffm.filled import Filled
from ffm.notation import Array
from ffm.solver.core.objective import Objective
from ffm.solver.paper.descents import Descents
from ffm.solver.paper.settings import Settings

# (first, stride) in finest steps: coarse passes come first, and no point is visited twice.
PASSES = ((0, 8), (4, 8), (2, 4), (1, 2))


@dataclass
class Walks:
    descents: Descents
    settings: Settings
    passes: int = len(PASSES)

    def __call__(self, search: Search, P: Filled) -> Array | None:
        leave_below = P.f_star if self.settings.reading == "working" else -math.inf
        for axis, path in self._paths(search, P.x_star):
            values, turned_up = walk(self.descents.objective, P.given, path, leave_below)
            # P may turn up just beyond the lower region, if that is a well.
            last = -2 if turned_up and values[-1] >= P.f_star else -1
            if values and values[last] < P.f_star:
                self.descents.path = walked = list(path[: len(values)])
                search.axis = axis + 1
                if turned_up and self.settings.reading == "dip":
                    before = walked[-3] if len(walked) > 2 else P.x_star
                    return _bottom_of_dip(P, before, walked[-1], (walked[last], values[last]))
                return np.asarray(walked[last])
        return None

    def _paths(self, search: Search, x: Array) -> Iterator[tuple[int, Array]]:
        """Rays from x to the wall: along the axes, ever more finely, and then at random."""
        box = self.descents.objective.box
        for first, stride in PASSES[: self.passes]:
            for axis, sign, _ in search.ways_out(x, search.axis):
                yield axis, self._ray(x, sign * box.axes[axis], first, stride)
        # In the paper it is RULS on P that takes the search off the axes.
        for _ in range(self.settings.rays if box.n > 1 else 0):
            towards = search.ruls.rng.uniform(box.lower, box.upper) - x
            if length := math.hypot(*towards):
                yield search.axis, self._ray(x, towards / length, *PASSES[0])

    def _ray(self, x: Array, direction: Array, first: int, stride: int) -> Array:
        box = self.descents.objective.box
        room, step = box.room(x, direction), self.settings.step / math.hypot(*direction / box.width)
        begin = self.settings.delta + first * step
        distances = np.arange(begin, room, stride * step) if begin < room else np.empty(0)
        return x + (np.append(distances, room) if first == 0 else distances)[:, None] * direction


def walk(
    objective: Objective, P: Callable[[Array, float], float], path: Array, leave_below: float
) -> tuple[list[float], bool]:
    """Follow `path` while P(x, f(x)) falls and f is not below `leave_below`.

    Returns the values of f met, and whether P turned up.
    """
    if objective.batched:
        objective.batch(path)  # the steps below then cost nothing
    values, height, mapped = [], math.inf, objective.box.to_user(path)
    for i in range(len(path)):
        values.append(fx := objective(x := path[i], mapped[i]))
        height, previous = P(x, fx), height
        if fx < leave_below or height > previous:
            return values, height > previous
    return values, False


def _bottom_of_dip(P: Filled, before: Array, after: Array, lower: tuple[Array, float]) -> Array:
    lower_points = [lower]

    def height(share: float) -> float:
        x = before + share * (after - before)
        if (fx := P.f(x)) < P.f_star:
            lower_points.append((x, fx))
        return P.given(x, fx)

    minimize_scalar(height, bounds=(0, 1), method="bounded")
    return min(lower_points, key=lambda point: P.given(*point))[0]
