"""What a run hands back."""

import math

import numpy as np
from scipy.optimize import OptimizeResult
from scipy.spatial import KDTree

from ffm.core.checks import Array
from ffm.core.objective import Objective
from ffm.status import MESSAGES, Status

SAME_MINIMUM = 1e-3  # of the box's width, in every variable


def best_so_far(objective: Objective) -> OptimizeResult:
    return OptimizeResult(
        x=objective.best_x,
        fun=objective.best,
        nfev=objective.nfev,
        njev=objective.njev,
        nit=objective.nit,
    )


def final_result(objective: Objective, status: Status, *, had_target: bool) -> OptimizeResult:
    objective.enter("done")
    if objective.best == math.inf:
        status = Status.NO_FINITE_VALUE
    result = best_so_far(objective)
    found = [(step.x, step.fun) for step in objective.trace.of_kind("minimum")]
    points, values = (np.array(part) for part in zip((result.x, result.fun), *found, strict=True))
    kept = distinct(points, values, objective.trace.bounds)
    missed = had_target and status is Status.CONVERGED
    result.update(
        success=status is (Status.TARGET_REACHED if had_target else Status.CONVERGED),
        status=status,
        message=MESSAGES[status] + (" The target was not reached." if missed else ""),
        xl=points[kept],
        funl=values[kept],
        trace=objective.trace,
    )
    return result


def attach_result(error: BaseException, objective: Objective) -> None:
    """Let an exception carry the work done before it."""
    result = final_result(objective, Status.INTERRUPTED, had_target=False)
    result.update(status=Status.INTERRUPTED, message=MESSAGES[Status.INTERRUPTED])
    best = f"f = {result.fun!r} at x = {result.x.tolist()}" if len(result.xl) else "not finite"
    note = f"ffm.minimize had made {result.nfev} calls, and the best was {best}."
    attributes = vars(error)  # even a frozen exception lets these be set
    # An exception may have a `result` of its own, which is not ours to replace.
    if isinstance(getattr(error, "result", result), OptimizeResult):
        attributes["result"] = result
        note += " The result so far is this exception's `result`."
    attributes.setdefault("__notes__", []).append(note)


def distinct(points: Array, values: Array, bounds: Array) -> list[int]:
    """The index of the lowest point in each cluster, best first."""
    width = bounds[:, 1] - bounds[:, 0]
    unit = (points - bounds[:, 0]) / np.where(width > 0, width, 1)
    tree = KDTree(unit)
    covered = values == math.inf
    kept = []
    for i in np.argsort(values, kind="stable").tolist():
        if not covered[i]:
            kept.append(i)
            covered[tree.query_ball_point(unit[i], SAME_MINIMUM, p=math.inf)] = True
    return kept
