"""The gradient of f: the user's, or by differences that stay in the box."""

import math

import numpy as np

from ffm.core.checks import Array
from ffm.core.objective import Objective

ROOT_EPS = math.sqrt(np.finfo(float).eps)
MOST_NUMBERS = 2**20  # in one batch of points, so that memory does not grow as n²


def gradient(objective: Objective, x: Array, fx: float, step: Array | float | None = None) -> Array:
    """Differences also stand in for a gradient that is not finite. What still is not becomes 0."""
    if fx == math.inf:
        return np.zeros(len(x))
    if objective.has_gradient and np.isfinite(slopes := objective.user_gradient(x)).all():
        return slopes
    steps = forward_steps(objective, x, step)
    values = along(objective, x, objective.box.axes, steps)
    if math.inf in values.tolist():  # at the edge of a hole, look the other way
        holes = np.isinf(values)
        steps[holes] *= -1
        values[holes] = along(objective, x, objective.box.axes[holes], steps[holes])
    slopes = (values - fx) / steps
    if not math.isfinite(sum(slopes.tolist())):
        slopes[~np.isfinite(slopes)] = 0
    return slopes


def value_before_gradient(
    objective: Objective, x: Array, step: Array | float | None = None
) -> float:
    """f(x). When batches are wanted, the differences that may follow join it in one."""
    box = objective.box
    if not objective.batched or objective.has_gradient or box.n**2 > MOST_NUMBERS:
        return objective(x)
    beside = box.clip(x + box.axes * forward_steps(objective, x, step)[:, None])
    return float(objective.batch(np.concatenate([x[None], beside]))[0])


def forward_steps(objective: Objective, x: Array, step: Array | float | None) -> Array:
    box = objective.box
    wanted = ROOT_EPS * np.maximum(abs(x), np.minimum(box.width, 1)) if step is None else step
    steps = np.minimum(np.maximum(wanted, box.shortest_step), box.longest_step)
    steps[x + steps > box.upper] *= -1
    return steps


def along(objective: Objective, x: Array, directions: Array, steps: Array) -> Array:
    """f after a step from x in each direction."""
    rows = max(MOST_NUMBERS // len(x), 1)
    if len(steps) <= rows:
        return objective.batch(x + directions * steps[:, None])
    parts = (slice(first, first + rows) for first in range(0, len(steps), rows))
    return np.concatenate([along(objective, x, directions[part], steps[part]) for part in parts])
