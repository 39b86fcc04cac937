"""Step 5 of §4.2: descend P from x* ± δeⁱ to a point lower than x*.

working  Walk down P in small steps, and leave at the first point where f is lower.
dip      Walk on until P turns up, and return P's minimiser on that line, as §5.2 does.
literal  Hand P to RULS and the local solver, as printed.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from ffm.core.box import Box
from ffm.core.checks import Array
from ffm.core.objective import Objective
from ffm.filled import FilledFunction
from ffm.local import Surface
from ffm.settings import Settings

Search = Callable[[Surface, Array, float], tuple[Array, float]]
# (first, stride) in finest steps: coarse passes come first, and no point is visited twice.
PASSES = ((0, 8), (4, 8), (2, 4), (1, 2))


class Escape(NamedTuple):
    x: Array
    fx: float
    path: Array
    axis: int


def walk(
    objective: Objective, P: FilledFunction, path: Array, leave_below: float
) -> tuple[list[float], bool]:
    """Follow `path` while P falls and f is not below `leave_below`.

    Returns the values of f met, and whether P turned up. Where f ≥ f(x*), −∇P = 2(x − x*),
    so a ray from x* is P's path of steepest descent.
    """
    values, height, mapped = [], math.inf, objective.box.to_user(path)
    for i in range(len(path)):
        values.append(fx := objective(x := path[i], mapped[i]))
        height, previous = P(x, fx), height
        if fx < leave_below or height > previous:
            return values, height > previous
    return values, False


def escape_by_walking(
    objective: Objective,
    P: FilledFunction,
    settings: Settings,
    first_axis: int,
    rng: np.random.Generator,
) -> Escape | None:
    leave_below = P.f_star if settings.reading == "working" else -math.inf
    for axis, path in _paths(objective.box, P.x_star, settings, first_axis, rng):
        values, turned_up = walk(objective, P, path, leave_below)
        if values and values[-1] < P.f_star:
            walked = path[: len(values)]
            x, fx = walked[-1], values[-1]
            if turned_up and settings.reading == "dip":
                before = walked[-3] if len(walked) > 2 else P.x_star
                x, fx = _bottom_of_dip(objective, P, before, x, fx)
            return Escape(x, fx, walked, axis)
    return None


def escape_literally(
    objective: Objective, P: FilledFunction, settings: Settings, first_axis: int, search: Search
) -> Escape | None:
    def gradient(x: Array, fx: float) -> Array:
        return P.gradient(x, fx, objective.gradient(x, fx) if fx < P.f_star else None)

    for axis, direction, room in _directions(objective.box, P.x_star, first_axis):
        start = P.x_star + min(settings.delta, room) * direction
        x, fx = search(Surface(P, gradient), start, objective(start))
        if fx < P.f_star:
            return Escape(x, fx, np.array([start, x]), axis)
    return None


def _paths(
    box: Box, x: Array, settings: Settings, first_axis: int, rng: np.random.Generator
) -> Iterator[tuple[int, Array]]:
    """Rays from x to the wall: along the axes, ever more finely, and then in random directions."""

    def ray(direction: Array, room: float, first: int, stride: int) -> Array:
        step = settings.step / math.hypot(*direction / box.width)
        begin = settings.delta + first * step
        distances = np.arange(begin, room, stride * step) if begin < room else np.empty(0)
        return x + (np.append(distances, room) if first == 0 else distances)[:, None] * direction

    for first, stride in PASSES:
        for axis, direction, room in _directions(box, x, first_axis):
            yield axis, ray(direction, room, first, stride)
    # In the paper it is RULS on P that takes the search off the axes. One variable has no others.
    for _ in range(settings.rays if box.n > 1 else 0):
        towards = rng.uniform(box.lower, box.upper) - x
        if length := math.hypot(*towards):
            direction = towards / length
            yield first_axis, ray(direction, box.room(x, direction), *PASSES[0])


def _directions(box: Box, x: Array, first_axis: int) -> Iterator[tuple[int, Array, float]]:
    """Each axis with −eⁱ, then +eⁱ, and the distance to the wall. The paper names neither."""
    for axis in np.roll(np.arange(box.n), -first_axis).tolist():
        for direction in box.axes[axis] * [[-1], [1]]:
            if (room := box.room(x, direction)) > 0:
                yield axis, direction, room


def _bottom_of_dip(
    objective: Objective, P: FilledFunction, before: Array, after: Array, f_after: float
) -> tuple[Array, float]:
    lower_points = [(after, f_after)]

    def height(share: float) -> float:
        x = before + share * (after - before)
        if (fx := objective(x)) < P.f_star:
            lower_points.append((x, fx))
        return P(x, fx)

    minimize_scalar(height, bounds=(0, 1), method="bounded")
    return min(lower_points, key=lambda point: P(*point))
