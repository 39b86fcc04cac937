"""BFGS that takes its differences along its own directions, in which f is equally curved.

So a narrow valley costs it no accuracy, and nothing depends on the units of x or f. L-BFGS-B
has absolute tolerances, takes differences along the axes and forgets a valley's shape.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dger
from scipy.linalg.lapack import dgesv

from ffm.notation import Array, Point
from ffm.solver.adaptive import bounds, differences, tuning
from ffm.solver.core.box import Box
from ffm.solver.core.objective import Objective

GiveUp = Callable[[Array, float], bool]  # sees each iterate; True ends the search
NOISE = 4 * math.ulp(1.0)  # in f, as a share of it
LEVEL = 1e-3  # of the first slope
STRAIGHT = 1e-5  # of the fall that the slope promised
MOST_CHECKED = 500  # variables, beyond which it would take too long to check a minimum


class Outset(NamedTuple):
    """How a descent begins. Its first move is about one row long."""

    rows: Array  # the directions, updated in place: their outer products sum to the inverse Hessian
    step: float  # of the first differences, as a share of a row
    boldness: float  # the first move meets f's stiffest curvature; others are so many times softer


class End(NamedTuple):
    x: Array
    fx: float
    slow: bool = False  # whether it ran out of iterations
    level: bool = False  # whether f is level there, as it is not on a kink


def bfgs(
    objective: Objective, start: Point, outset: Outset, tolerance: float, give_up: GiveUp | None
) -> End:
    box, (x, fx), (rows, step, boldness) = objective.box, start, outset
    walled = pin(rows, box, x, None)
    slopes = differences.slopes_along(objective, x, fx, rows, step)
    unit = math.hypot(*slopes)  # f is measured in this, so that no square overflows
    if not 0 < unit < math.inf:
        return End(x, fx, level=unit == 0)
    slopes /= unit
    first_slope = unit / longest(rows[0])
    updates, short_steps, stiffness, sound = 0, 0, 0.0, True
    for _ in range(24 + 8 * box.n):
        free = 1.0 if walled is None else ~walled | (slopes < 0)
        pull = slopes * free
        if not (steepness := math.sqrt(pull.dot(pull))):
            break
        pull *= -1 if updates else -1 / steepness
        direction, slope = pull.dot(rows), unit * float(slopes.dot(pull))
        if updates:  # balance a difference's bias against the rounding of f and of x
            step = 2 * math.sqrt(NOISE * abs(fx) / unit + box.resolution * stiffness * steepness)
        t, y, fy = _line_search(objective, (x, fx), direction, slope, tolerance, (rows, step))
        # f can fall without a move, if the start's value came from the other scale or is noisy.
        if fy >= fx or not (length := longest(moved := y - x)):
            break
        x, fx, short_steps = y, fy, short_steps + 1 if length < tolerance else 0
        if short_steps == 2:
            break
        if give_up and give_up(x, fx):
            return End(x, fx)
        was, walled = walled, pin(rows, box, x, walled)
        before, slopes = slopes, differences.slopes_along(objective, x, fx, rows, step) / unit
        if walled is not None and (was is None or (walled & ~was).any()):
            continue  # the rows have changed, so the slopes cannot be compared
        change = (slopes - before) * free
        pull *= t
        bend, size = float(pull.dot(change)), float(pull.dot(pull))
        if not bend > 0:
            unit, slopes = unit / 2, slopes * 2
            continue
        # Where f is straight the bend is only rounding, and what it teaches cannot be trusted.
        sound = sound and bend > STRAIGHT * abs(t * slope / unit)
        # BFGS is slow to lengthen rows that are too short, so measure f in a smaller unit first.
        growth = min(max(bend / float(change.dot(change)), 1), 10)
        growth = growth if updates else boldness * size / bend
        unit, bend, updates = unit / growth, bend * growth, updates + 1
        stiffness = max(math.sqrt(bend) / length, stiffness / 2)
        shift = pull / math.sqrt(bend * size) - change * (growth / bend)
        slopes *= growth
        slopes += shift * pull.dot(slopes)
        dger(1.0, moved, shift, a=rows.T, overwrite_a=True)
    else:
        return End(x, fx, slow=True)
    return End(x, fx, level=sound and _steepness(rows, slopes * free) <= LEVEL * first_slope / unit)


def _steepness(rows: Array, slopes: Array) -> float:
    """Along the axes, since on a kink all the rows may have turned one way."""
    if len(rows) > MOST_CHECKED:
        return 0.0
    *_, gradient, singular = dgesv(rows, slopes)
    return math.inf if singular else longest(gradient)


def longest(vector: Array) -> float:
    return float(max(map(abs, vector.tolist())))  # quicker than NumPy at these sizes


def pin(rows: Array, box: Box, x: Array, before: np.ndarray | None) -> np.ndarray | None:
    """Which variables are at a wall, if any. Each new one gets its own row, which leads inwards."""
    walled = (x <= box.lower) | (x >= box.upper)
    if True not in walled.tolist():
        return None
    for i in np.flatnonzero(walled if before is None else walled & ~before).tolist():
        pivot = int(abs(rows[:, i]).argmax())
        rows[[i, pivot]] = rows[[pivot, i]]
        size = rows[i, i] or box.resolution
        others = np.flatnonzero(rows[:, i])
        rows[others] -= np.outer(rows[others, i] / size, rows[i])
        rows[:, i] = 0
        rows[i, i] = abs(size) if x[i] <= box.lower[i] else -abs(size)
    return walled


def _line_search(
    objective: Objective, start: Point, direction: Array, slope: float, least: float, beside: Point
) -> tuple[float, Array, float]:
    """By parabolas. Values are cheap beside gradients, so it is worth being fairly exact."""
    box, held = objective.box, []
    (x, fx), length, lowest = start, longest(direction), (0.0, *start)
    if not (0 < length < math.inf and -math.inf < slope < 0):
        return lowest
    t = min(1.0, tuning.LONGEST_STEP / length)
    # In batches, the first trials bring the next differences with them, and later ones are lone.
    slack, trials = (10.0, 6) if objective.many else (tuning.SLACK, 20)
    for trial in range(trials):
        y = box.approach(x, aim := x + t * direction)
        fy = objective(y) if trial > 1 else differences.value_before_slopes(objective, y, *beside)
        bend = fy - fx - slope * t
        ratio = -slope * t / bend / 2 if bend > 0 else math.inf
        if fy < lowest[2]:
            lowest, held = (t, y, fy), (y != aim).nonzero()[0].tolist()
            if 1 / slack < ratio < slack or t * length >= 1:
                break
        elif lowest[0] or t * length < least / 100 or -slope * t < NOISE * abs(fx):
            break
        t *= min(max(ratio, 0.1), 4)
    t, y, fy = lowest
    for i in held:
        bound = float((box.upper if direction[i] > 0 else box.lower)[i])
        y, fy = bounds.slide(objective, start, (y, fy), i, bound)
    return t, y, fy
