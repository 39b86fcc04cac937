"""Projected BFGS, with no absolute tolerance on f and a difference step that suits its rounding.

L-BFGS-B has neither, so its answer depends on f's units, and it forgets a narrow valley's shape.
"""

import math
import sys
from collections.abc import Callable

import numpy as np

from ffm.adaptive import tuning
from ffm.core import gradients
from ffm.core.checks import Array
from ffm.core.objective import Objective

GiveUp = Callable[[Array, float], bool]  # sees each iterate; True ends the search
EPS = sys.float_info.epsilon


def bfgs(
    objective: Objective,
    x: Array,
    fx: float,
    radius: float,
    f_range: float,
    tolerance: float,
    give_up: GiveUp,
) -> tuple[Array, float]:
    box = objective.box
    step = max(_difference_step(abs(fx) / f_range, 100), min(1e-8, radius / 100))
    gradient = gradients.gradient(objective, x, fx, step)
    unit = math.hypot(*gradient)  # f is measured in this, so that no square overflows
    if not 0 < unit < math.inf:
        return x, fx
    gradient /= unit
    inverse_hessian, curvature, short_steps = None, 0.0, 0
    for _ in range(200 + 100 * box.n):
        free = np.where(gradient > 0, x > box.lower, x < box.upper)
        pull = gradient * free
        slope = math.sqrt(pull.dot(pull))
        if not slope:
            break
        direction = (
            pull * (-radius / slope)
            if inverse_hessian is None
            else -inverse_hessian.dot(pull) * free
        )
        y, fy = _line_search(
            objective, x, fx, direction, unit * float(pull.dot(direction)), tolerance
        )
        if fy >= fx:
            break
        moved, x, fx = y - x, y, fy
        short_steps = short_steps + 1 if _longest(moved) < tolerance else 0
        if short_steps == 2 or give_up(x, fx):
            break
        if curvature:
            step = _difference_step(abs(fx) / unit + slope, curvature)
        before, gradient = gradient, gradients.gradient(objective, x, fx, step) / unit
        change = (gradient - before) * free
        if (bend := float(moved.dot(change))) > 0:
            curvature = max(float(change.dot(change)) / bend, curvature / 2)
            if inverse_hessian is None:
                inverse_hessian = np.eye(box.n) * (moved.dot(moved) / bend)
            _update(inverse_hessian, moved, change, bend)
        elif inverse_hessian is not None:
            inverse_hessian *= 2
    return x, fx


def _difference_step(size_of_f: float, curvature: float) -> float:
    """Balances the rounding error of a forward difference against its bias."""
    return min(2 * math.sqrt(EPS * size_of_f / curvature), 0.01)


def _longest(vector: Array) -> float:
    return float(max(map(abs, vector.tolist())))  # quicker than NumPy at these sizes


def _update(H: Array, s: Array, y: Array, sy: float) -> None:
    Hy = H.dot(y)
    ratio = float(y.dot(Hy)) / sy
    if 0 < ratio < 1:  # BFGS is slow to enlarge an H that is too small, so scale it up first
        growth = min(1 / ratio, 10)
        H *= growth
        Hy *= growth
        ratio *= growth
    half = s[:, None] * (((1 + ratio) / 2 * s - Hy) / sy)
    H += half + half.T


def _line_search(
    objective: Objective, x: Array, fx: float, direction: Array, slope: float, tolerance: float
) -> tuple[Array, float]:
    """By parabolas. Values are cheap beside gradients, so it is worth being fairly exact."""
    length, lowest = _longest(direction), (x, fx)
    if not (0 < length < math.inf and -math.inf < slope < 0):
        return lowest
    t = min(1.0, tuning.LONGEST_STEP / length)
    for _ in range(20):
        y = objective.box.clip(x + t * direction)
        fy = objective(y)
        bend = fy - fx - slope * t
        ratio = -slope * t / bend / 2 if bend > 0 else math.inf
        if fy < lowest[1]:
            lowest = y, fy
            if 1 / (1 + tuning.SLACK) < ratio < 1 + tuning.SLACK or t * length >= 1:
                break
        elif lowest[1] < fx or t * length < tolerance / 100:
            break
        t *= min(max(ratio, 0.1), 4)
    return lowest
