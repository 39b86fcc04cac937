"""The slopes and the curvature of f, by differences that stay in the box."""

import numpy as np

from ffm.notation import Array, Point
from ffm.solver.adaptive import tuning
from ffm.solver.core.objective import Objective

MOST_NUMBERS = 2**20  # in one batch of points, so that memory does not grow as n²
RADII = 3  # the longest quadratic step
RISE = 1e-7  # of f along a row, as a share of it: far above rounding, yet still quadratic
LONGEST, MOST_VARIABLES = 1e-2, 12  # it costs n²/2 calls


def along(objective: Objective, x: Array, rows: Array, step: float) -> Array:
    """f after a step from x along each row."""
    if len(rows) <= (size := MOST_NUMBERS // len(x)):
        return objective.batch(objective.box.approach(x, x + rows * step))
    parts = np.split(rows, range(size, len(rows), size))
    return np.concatenate([along(objective, x, part, step) for part in parts])


def slopes_along(objective: Objective, x: Array, fx: float, rows: Array, step: float) -> Array:
    """From the user's gradient if it is finite. A difference that is not finite becomes 0."""
    if objective.jac and np.isfinite(slopes := rows.dot(objective.user_gradient(x))).all():
        return np.asarray(slopes)
    values = along(objective, x, rows, step)
    slopes = (values - fx) / step
    if (holes := values == np.inf).any():  # at the edge of a hole, look the other way
        slopes[holes] = (along(objective, x, rows[holes], -step) - fx) / -step
    return np.where(np.isfinite(slopes), slopes, 0.0)


def value_before_slopes(objective: Objective, x: Array, rows: Array, step: float) -> float:
    """f(x). When batches are wanted, the differences that may follow join it in one."""
    if not objective.many or objective.jac or rows.size > MOST_NUMBERS:
        return objective(x)
    return float(objective.batch(np.vstack([x, objective.box.approach(x, x + rows * step)]))[0])


def quadratic_step(objective: Objective, x: Array, fx: float, radius: float) -> Point:
    """To see past ripples, try the common bottom of wide parabolas. Returns the lowest point."""
    box = objective.box
    room = radius / 0.9  # so that no point is on a bound
    centre = np.clip(x, box.lower + room, box.upper - room)
    f_centre = fx if (centre == x).all() else objective(centre)
    ahead = along(objective, centre, box.axes, radius)
    behind = along(objective, centre, box.axes, -radius)
    met = [(x, fx), (centre, f_centre)]
    for side, values in ((1, ahead), (-1, behind)):
        met.append((centre + side * radius * box.axes[values.argmin()], values.min()))
    bend = ahead + behind - 2 * f_centre
    shift = np.where(bend > 0, (behind - ahead) / bend / 2, 2 * np.sign(behind - ahead))
    bottom = box.approach(centre, centre + radius * np.clip(np.nan_to_num(shift), -RADII, RADII))
    x, fx = min([*met, (bottom, objective(bottom))], key=lambda pair: pair[1])
    return x, float(fx)


def is_narrow(rows: Array, steps: int) -> bool:
    """Whether BFGS's directions show a long valley. After few steps they are partly guesses."""
    n = len(rows)
    if n > MOST_VARIABLES or steps <= 2 * n + 4 or not np.isfinite(rows).all():
        return False
    return bool(tuning.NARROW < np.linalg.cond(rows) < tuning.KINKED)


def whiten(objective: Objective, x: Array, fx: float, rows: Array) -> None:
    """Change BFGS's rows in place, so that f rises equally along each and they do not interact."""
    box = objective.box
    free = np.flatnonzero((box.lower < x) & (x < box.upper))
    if not 0 < len(free) <= MOST_VARIABLES:
        return
    basis, room = rows[free], np.minimum(np.minimum(x - box.lower, box.upper - x) / 2, LONGEST)
    stretch = np.ones(len(free))
    for _ in range(5):
        stretch = np.maximum(stretch, 1e3 * box.resolution / abs(basis).max(axis=1))
        basis *= np.minimum(stretch, 1 / (abs(basis[:, free]) / room[free]).max(axis=1))[:, None]
        ahead, behind = [along(objective, x, basis, sign) - fx for sign in (1, -1)]
        bends = ahead + behind
        stretch = np.clip(np.sqrt(RISE * abs(fx) / (abs(bends) + 1e-300)), 1e-3, 1e3)
        if abs(np.log10(stretch)).max() < 1:
            break
    hessian, (i, j) = np.diag(bends), np.triu_indices(len(free), 1)
    if len(i):
        both = along(objective, x, basis[i] + basis[j], 1) - fx
        hessian[i, j] = hessian[j, i] = both - ahead[i] - ahead[j]
    sizes = np.sqrt(abs(bends).clip(1e-12 * abs(bends).max()))
    if np.isfinite(hessian := hessian / sizes / sizes[:, None]).all():
        curvatures, turn = np.linalg.eigh(hessian)
        basis *= (sizes.max() / sizes)[:, None]
        basis = (turn / np.sqrt(abs(curvatures).clip(1e-6))).T @ basis
        rows[free] = basis * np.minimum(1, 1 / abs(basis).max(axis=1))[:, None]
