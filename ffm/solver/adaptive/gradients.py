"""The gradient of f: the user's, or by differences that stay in the box."""

import math

import numpy as np

from ffm.notation import Array
from ffm.solver.core.objective import Objective

MOST_NUMBERS = 2**20  # in one batch of points, so that memory does not grow as n²


def slopes_along(objective: Objective, x: Array, fx: float, rows: Array, step: float) -> Array:
    if objective.has_gradient and np.isfinite(slopes := rows.dot(objective.user_gradient(x))).all():
        return np.asarray(slopes)
    return _differences(objective, x, fx, rows, step)


def value_before_slopes(objective: Objective, x: Array, rows: Array, steps: Array | float) -> float:
    """f(x). When batches are wanted, the differences that may follow join it in one."""
    if not objective.batched or objective.has_gradient or rows.size > MOST_NUMBERS:
        return objective(x)
    return float(objective.batch(np.concatenate([x[None], _stepped(objective, x, rows, steps)]))[0])


def along(objective: Objective, x: Array, rows: Array, steps: Array | float) -> Array:
    """f after a step from x along each row."""
    if rows.size <= MOST_NUMBERS:
        return objective.batch(_stepped(objective, x, rows, steps))
    size, steps = MOST_NUMBERS // len(x), np.broadcast_to(steps, len(rows))
    parts = (slice(first, first + size) for first in range(0, len(rows), size))
    return np.concatenate([along(objective, x, rows[part], steps[part]) for part in parts])


def _differences(
    objective: Objective, x: Array, fx: float, rows: Array, steps: Array | float
) -> Array:
    """They also stand in for a user's gradient that is not finite. What still is not becomes 0."""
    values = along(objective, x, rows, steps)
    if math.inf in values.tolist():  # at the edge of a hole, look the other way
        holes = np.isinf(values)
        steps = np.where(holes, -steps, steps)
        values[holes] = along(objective, x, rows[holes], steps[holes])
    slopes = (values - fx) / steps
    if not math.isfinite(sum(slopes.tolist())):
        slopes[~np.isfinite(slopes)] = 0
    return slopes


def _stepped(objective: Objective, x: Array, rows: Array, steps: Array | float) -> Array:
    moves = rows * (steps[:, None] if isinstance(steps, np.ndarray) else steps)
    return objective.box.approach(x, x + moves)
