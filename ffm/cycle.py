"""The two-phase cycle of §4.2. With `use_ruls=False` it is §5.2.1's conventional method."""

import math
import sys

import numpy as np

from ffm.core import checks
from ffm.core.checks import Array
from ffm.core.objective import MOST_REDRAWS, Objective
from ffm.escape import Step5
from ffm.filled import LARGEST, TERMS, FilledFunction
from ffm.local import descend, surface_of
from ffm.ruls import Ruls
from ffm.settings import Settings, Variant
from ffm.status import Status, Stop

SMALL_STEP = 0.005  # of the box: an escape so short shows that the descent had only stalled


def run(
    objective: Objective,
    x0: Array | None,
    rng: np.random.Generator,
    settings: Settings,
    *,
    use_ruls: bool,
    variant: Variant = Variant(),  # noqa: B008  (it is frozen)
) -> Status:
    ruls = Ruls(objective, rng, settings.b, settings.m)
    step5 = Step5(objective, rng, settings, variant, ruls if use_ruls else None)
    filled = TERMS[settings.term] if variant.filled is FilledFunction else variant.filled
    f, reach = surface_of(objective), variant.reach or settings.reach

    # Steps 1 and 2
    r, f_before = settings.r, math.inf
    size = settings.b * objective.box.n if use_ruls else 1
    points, x, fx = _first_sample(objective, x0, rng, size, settings)
    ruls.remember(points)

    while True:
        # Step 3
        if use_ruls:
            objective.enter("sample")
            x, fx = ruls.better_start(f, x, fx)
        objective.enter("local")
        objective.record("start", x, fx)
        x_star, f_star = descend(objective, f, x, fx, settings.solver, reach, variant.damped)[:2]
        recorded_at = len(objective.trace.steps)
        objective.record("minimum", x_star, f_star)
        ruls.remember(x_star)
        objective.end_iteration()

        # Step 6. The paper prints k < B, which would stop at once.
        if abs(f_star - f_before) <= settings.eps:
            return Status.CONVERGED
        if objective.nit >= settings.B:
            return Status.MAXITER

        # Steps 4 and 5
        objective.enter("filled")
        escape = step5.escape(filled(x_star, f_star, r, settings.rho))
        if escape is None:
            return Status.CONVERGED
        x, fx, f_before = escape.x, escape.fx, f_star
        if fx < f_star and (abs(x - x_star) <= SMALL_STEP * objective.box.width).all():
            objective.doubted.add(recorded_at)
        objective.record("escape", x, fx, escape.path, r)
        ruls.remember(x)
        r = min(max(r * settings.r_growth, sys.float_info.min), LARGEST)


def _first_sample(
    objective: Objective, x0: Array | None, rng: np.random.Generator, size: int, settings: Settings
) -> tuple[Array, Array, float]:
    """Step 2: the points, the lowest of them, and f there."""
    box = objective.box
    given = [] if x0 is None else [x0]
    if settings.sample is not None:
        checks.refuse_units("sample", settings.sample)
        rows = np.atleast_1d(checks.reals("sample", settings.sample))
        given += [box.from_user("a row of sample", row) for row in rows]
    points = np.array(given) if given else rng.uniform(box.lower, box.upper, (size, box.n))
    drawn = 0
    while (values := objective.batch(points)).min() == math.inf:
        if (drawn := drawn + len(points)) >= MOST_REDRAWS * box.n:
            raise Stop(Status.NO_FINITE_VALUE)
        points = rng.uniform(box.lower, box.upper, (size, box.n))
    x, fx = points[values.argmin()], float(values.min())
    objective.record("sample", x, fx, points)
    return points, x, fx
