"""One step on a wide quadratic model, which sees past ripples that would stop a gradient."""

import numpy as np

from ffm.core.checks import Array
from ffm.core.objective import Objective

LONGEST = 3  # radii


def quadratic_step(objective: Objective, x: Array, fx: float, radius: float) -> tuple[Array, float]:
    """Fit a parabola along each axis, try their common bottom, and return the lowest point met."""
    box = objective.box
    centre = np.clip(x, box.lower + radius, box.upper - radius)
    f_centre = fx if (centre == x).all() else objective(centre)
    star = centre + radius * np.concatenate([box.axes, -box.axes])
    values = objective.batch(star)
    ahead, behind = values.reshape(2, -1) - f_centre
    bend = ahead + behind
    shift = np.where(bend > 0, (behind - ahead) / bend / 2, 2 * np.sign(behind - ahead))
    bottom = box.clip(centre + radius * np.clip(np.nan_to_num(shift), -LONGEST, LONGEST))
    met = (
        (x, fx),
        (centre, f_centre),
        (bottom, objective(bottom)),
        (star[values.argmin()], values.min()),
    )
    return min(((point, float(value)) for point, value in met), key=lambda pair: pair[1])
