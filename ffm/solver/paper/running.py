"""Run the paper's cycle on the `Objective`, and judge whether its answer deserves `success`."""

import math
from contextlib import suppress

import numpy as np

from ffm.interior_point import OPTIMALITY
from ffm.notation import Array, Rng
from ffm.solver.core import checks
from ffm.solver.core.box import LogBox
from ffm.solver.core.decades import Decades
from ffm.solver.core.objective import MOST_REDRAWS, REORDERING, Objective
from ffm.solver.paper.parts import NothingFinite, Parts
from ffm.solver.paper.settings import Settings
from ffm.status import Status, Stop

WIDE = 1e4  # a bound this large may hide sizes from the method's absolute tolerances
STEP = 1e-3  # of the box
SHORT_OF_A_BOUND = 1e-2  # of that step: a barrier method stops no further from a minimum there


def run(objective: Objective, x0: Array | None, rng: Rng, settings: Settings) -> Status:
    box, drawn = objective.box, 0
    search = settings.search(Parts(objective, settings), box.lower, box.upper, rng)
    search.k = objective.nit + 1  # a run may begin again, from beyond a plateau
    given = [] if x0 is None else [x0]
    if settings.sample is not None:
        rows = checks.coordinates("sample", settings.sample)
        given += [box.from_user("a row of sample", row) for row in rows]
    while drawn < MOST_REDRAWS * box.n:
        with suppress(NothingFinite):
            return search.run(np.array(given) if given and not drawn else None)[1]
        drawn += len(search.ruls.M.pop())
    return Status.NO_FINITE_VALUE


def judge(objective: Objective, settings: Settings) -> Status:
    """Look for a clearly lower point: towards zero in a wide box, and then along each axis."""
    box, before = objective.box, objective.best
    if abs(np.concatenate([box.lower, box.upper])).max() >= WIDE:
        Decades(objective, LogBox(box.user_lower, box.user_upper)).measure()
        if objective.best < before - OPTIMALITY * max(1, abs(before)):
            return Status.TOO_WIDE
    answer = objective.trace.answer(settings.keep_best)
    x, rises, at_bounds = answer.x[box.free], [0.0], 0.0
    objective.phase = "check"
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
    return Status.UNSETTLED if objective.best < answer.fun - inaccuracy else Status.CONVERGED
