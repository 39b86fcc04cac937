"""One step on a wide quadratic model, which sees past ripples that would stop a gradient."""

import numpy as np

from ffm.core import gradients
from ffm.core.checks import Array
from ffm.core.objective import Objective

LONGEST = 3  # radii


def quadratic_step(objective: Objective, x: Array, fx: float, radius: float) -> tuple[Array, float]:
    """Fit a parabola along each axis, try their common bottom, and return the lowest point met."""
    box = objective.box
    centre = np.clip(x, box.lower + radius, box.upper - radius)
    f_centre = fx if (centre == x).all() else objective(centre)
    ahead = gradients.along(objective, centre, box.axes, radius)
    behind = gradients.along(objective, centre, box.axes, -radius)
    met = [(x, fx), (centre, f_centre)]
    for side, values in ((1, ahead), (-1, behind)):
        met.append((centre + side * radius * box.axes[values.argmin()], values.min()))
    bend = ahead + behind - 2 * f_centre
    shift = np.where(bend > 0, (behind - ahead) / bend / 2, 2 * np.sign(behind - ahead))
    bottom = box.clip(centre + radius * np.clip(np.nan_to_num(shift), -LONGEST, LONGEST))
    x, fx = min([*met, (bottom, objective(bottom))], key=lambda pair: pair[1])
    return x, float(fx)
