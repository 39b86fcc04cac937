"""Whether the paper's answer deserves `success`: it does unless a clearly lower point is known."""

import math

import numpy as np

from ffm.interior_point import OPTIMALITY
from ffm.solver.core.objective import REORDERING, Objective
from ffm.status import Status, Stop

STEP = 1e-3  # of the box
SHORT_OF_A_BOUND = 1e-2  # of that step: a barrier method stops no further from a minimum there


def is_settled(objective: Objective, keep_best: bool) -> bool:
    """Step each way along each axis from the answer, to look for such a point."""
    box, answer = objective.box, objective.trace.answer(keep_best)
    x, rises, at_bounds = answer.x[box.free], [0.0], 0.0
    objective.enter("check")
    try:
        for axis in box.axes:
            points = x + np.outer([-STEP, STEP], axis * box.width)
            points = points[((box.lower < points) & (points < box.upper))[:, axis > 0].ravel()]
            finite = [abs(fx - answer.fun) for fx in objective.batch(points) if fx < math.inf]
            rises += finite
            at_bounds += sum(finite) if len(points) == 1 else 0
    except Stop as stop:  # the search is over, so a spent budget ends only this check
        if stop.status not in (Status.MAXFUN, Status.MAXTIME):
            raise
    rises += [step.fun - answer.fun for step in objective.trace.steps if step.fun < math.inf]
    # The local solver's tolerance is absolute, but must not hide all of a function that is tiny.
    tolerance = OPTIMALITY * min(max(1, abs(answer.fun)), max(rises))
    inaccuracy = tolerance + SHORT_OF_A_BOUND * at_bounds + REORDERING * abs(answer.fun)
    return not objective.best < answer.fun - inaccuracy
