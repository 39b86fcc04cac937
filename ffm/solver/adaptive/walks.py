"""Walk along lines from the best point, and keep the dips of f met on the way."""

import math
from bisect import insort
from collections.abc import Iterable
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ffm.notation import Array, Rng
from ffm.solver.adaptive import tuning
from ffm.solver.core.objective import Objective

KEPT = 100  # so that time and memory do not grow with the run
Line = tuple[Array, Array]  # a point and a direction
Place = tuple[float, float]  # a signed distance along a line, and f there


class Dip(NamedTuple):
    x: Array
    fx: float
    radius: float  # for a descent from it


def _is_convex(places: list[Place]) -> bool:
    ts, values = np.diff(places, axis=0).T
    return bool((np.diff(values / ts) > 0).all())


class Walks:
    def __init__(self, objective: Objective, rng: Rng) -> None:
        self._objective, self._rng = objective, rng
        self._dips: list[Dip] = []
        self._tried = np.empty((0, objective.box.n))

    def open(self) -> bool:
        """Look along each axis. False, and at once, if f is convex along the first at two steps."""
        axes, step = self._objective.box.axes, tuning.OPENING_STEP * self._rng.uniform(0.8, 1.2)
        smooth = _is_convex(self.sweep(axes[:1], step, whole=True))
        if smooth and _is_convex(self._walk_line(axes[0], step / 5, step / 2, whole=True)):
            return False
        self.sweep(axes[1:], step, whole=True)
        return True

    def sweep(
        self, directions: Iterable[Array], step: float, reach: float = math.inf, whole: bool = False
    ) -> list[Place]:
        """Walk both ways along each direction, and return the places on the last.

        It moves on at once from any lower point, unless each line is to be seen `whole`.
        """
        objective = self._objective
        objective.phase = "filled"
        x_star, f_star = objective.best_point, objective.best
        for direction in directions:
            x, places = objective.best_point, self._walk_line(direction, step, reach, whole)
            for t, ft in self._dips_along(places, (x, direction), whole):
                if ft > objective.best:
                    insort(self._dips, Dip(x + t * direction, ft, step / 4), key=attrgetter("fx"))
                    del self._dips[KEPT:]
        if objective.best < f_star:
            path = np.array([x_star, objective.best_point])
            objective.record("escape", objective.best_point, objective.best, path)
        return places

    def take_dip(self, minima: Array) -> Dip | None:
        """The lowest dip that is new."""
        known = np.concatenate([minima, self._tried])
        while self._dips:
            dip = self._dips.pop(0)
            if abs(known - dip.x).max(axis=1).min() > 1.2 * dip.radius:
                self._tried = np.concatenate([self._tried[-KEPT:], dip.x[None]])
                return dip
        return None

    def _walk_line(self, direction: Array, step: float, reach: float, whole: bool) -> list[Place]:
        objective = self._objective
        x_star, f_star = objective.best_point, objective.best
        places = [(0.0, f_star)]
        offset, coin = self._rng.random(2).tolist()
        sign, sides = 1 if coin < 0.5 else -1, []
        for side, first in ((sign, offset), (-sign, 1 - offset)):
            room = min(objective.box.room(x_star, side * direction), reach)
            sides.append([side * (first + k) * step for k in range(math.ceil(room / step - first))])
        if (whole or objective.many) and (ts := sides[0] + sides[1]):
            values = objective.batch(x_star + np.multiply.outer(ts, direction)).tolist()
            return sorted([*places, *zip(ts, values, strict=True)])
        for ts in sides:
            path = x_star + np.multiply.outer(ts, direction)
            values = []
            for x, mapped in zip(path, objective.box.to_user(path), strict=True):
                values.append(objective(x, mapped))
                # In a lower basin, go on until f rises, so that a parabola can find the bottom.
                if objective.best < f_star and not values[-1] < min([f_star, *values[:-1]]):
                    break
            places += zip(ts, values, strict=False)
            if objective.best < f_star:
                break
        return sorted(places)

    def _dips_along(self, places: list[Place], line: Line, start_too: bool) -> list[Place]:
        edged = [(-math.inf, math.inf), *places, (math.inf, math.inf)]
        brackets = [
            (a, b, c)
            for a, b, c in zip(edged, places, edged[2:], strict=False)
            if a[1] >= b[1] < c[1] and (b[0] or start_too)
        ]
        brackets.sort(key=lambda bracket: bracket[1][1])
        # A parabola's point is a batch of one, so few are tried when batches are wanted.
        dips, tries = (1, 1) if self._objective.many else (2, 3)
        return [self._refine(*bracket, line, tries) for bracket in brackets[:dips]]

    def _refine(self, a: Place, b: Place, c: Place, line: Line, tries: int) -> Place:
        """The bottom of the dip at b, by successive parabolas."""
        for _ in range(tries):
            p, q = (b[0] - a[0]) * (b[1] - c[1]), (b[0] - c[0]) * (b[1] - a[1])
            if not -math.inf < p - q < 0:
                break
            t = b[0] - ((b[0] - a[0]) * p - (b[0] - c[0]) * q) / (2 * (p - q))
            if not abs(t - b[0]) > 1e-3 * (c[0] - a[0]):
                break
            new = t, self._objective(line[0] + t * line[1])
            change = abs(b[1] - new[1])
            four = sorted([a, b, c, new])
            a, b, c = four[:3] if four[1][1] <= four[2][1] else four[1:]
            if b[1] - 2 * change > self._objective.best:  # no hope of beating the best
                break
        return b
