"""What a run hands back."""

import math
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult
from scipy.spatial import KDTree

from ffm.notation import Array
from ffm.solver.core.objective import Objective
from ffm.status import MESSAGES, Status
from ffm.trace import SAME_MINIMUM

AT_STEP_6 = Status.CONVERGED, Status.MAXITER, Status.TOO_WIDE, Status.UNSETTLED
AS_LOW = 1e-6  # of f: a descent's own differences may be a little lower than its end
APART = 3  # minima within SAME_MINIMUM still differ if some variable is this many times as large
RELIEF = 1e-2  # and if f varies about them by this share of its range
RESOLVED = 1e-5  # of the box's width: below it, a descent on a plain scale may stop anywhere


def best_so_far(objective: Objective) -> OptimizeResult:
    counts = {"nfev": objective.nfev, "njev": objective.njev, "nit": objective.nit}
    return OptimizeResult(x=objective.best_x, fun=objective.best, **counts)


def final_result(objective: Objective, status: Status, paper: Any) -> OptimizeResult:
    """Given the paper's settings, the answer is Step 6's, unless the run was cut short."""
    result, remarks, has_target = best_so_far(objective), [], objective.target > -math.inf
    if objective.forgiven:
        errors = ", ".join(f"{count} × {kind}" for kind, count in objective.forgiven.items())
        remarks.append(f"On the walks towards zero, errors from func counted as NaN: {errors}.")
    flat = objective.nfev > 1 and not objective.varies
    if objective.best == math.inf:
        status = Status.NO_FINITE_VALUE
    elif flat and status is Status.CONVERGED:
        status = Status.FLAT
    elif flat:
        remarks.append("Every finite value was the same.")
    if not objective.repeats and status is not Status.UNREPEATABLE:
        remarks.append("The objective does not repeat: one point gave two values.")
    if has_target and status is Status.CONVERGED:
        remarks.append("The target was not reached.")
    if paper:
        result.update(best_x=result.x, best_fun=result.fun)
    if answered := paper and status in AT_STEP_6 and objective.trace.of_kind("minimum"):
        answer = objective.trace.answer(paper.keep_best)
        result.update(x=answer.x.copy(), fun=answer.fun)
        passed = result.best_fun < result.fun - AS_LOW * max(1, abs(result.fun))
        if passed or status is Status.UNSETTLED:
            remarks.append("It passed a lower point, which is best_x.")
    result.success = status is (Status.TARGET_REACHED if has_target else Status.CONVERGED)
    result.status = status
    result.message = " ".join([MESSAGES[status], *remarks, *sorted(objective.remarks)])
    result.xl, result.funl = _distinct_minima(objective, with_best=not answered)
    result.trace = objective.trace
    return result


def attach_result(error: BaseException, objective: Objective, paper: Any) -> None:
    """Let an exception carry the work done before it."""
    result = final_result(objective, Status.INTERRUPTED, paper)
    result.update(status=Status.INTERRUPTED, message=MESSAGES[Status.INTERRUPTED])
    best = f"f = {result.fun!r} at x = {result.x.tolist()}" if len(result.xl) else "not finite"
    note = f"ffm.minimize had made {result.nfev} calls, and the best was {best}."
    attributes = vars(error)  # even a frozen exception lets these be set
    # An exception may have a `result` of its own, which is not ours to replace.
    if isinstance(getattr(error, "result", result), OptimizeResult):
        attributes["result"] = result
        note += " The result so far is this exception's `result`."
    attributes.setdefault("__notes__", []).append(note)


def _distinct_minima(objective: Objective, with_best: bool) -> tuple[Array, Array]:
    """The lowest point of each cluster and f there, best first. The best seen may count as one."""
    steps, (low, high) = objective.trace.steps, objective.trace.bounds.T
    points = np.array([objective.best_x, *(step.x for step in steps)])
    values = np.array([objective.best, *(step.fun for step in steps)])
    listed = np.array([with_best, *(step.kind == "minimum" for step in steps)])
    listed &= values < math.inf
    listed[[i + 1 for i in objective.doubted]] = False
    exact = np.isin(np.arange(-1, len(steps)), objective.relative_steps)
    widths = high - low if objective.near_widths is None else objective.near_widths
    unit = ((points - points[0]) / np.where(widths > 0, widths, 1)).clip(-1e100, 1e100)
    tree, kept = KDTree(unit), []
    top = values[values < math.inf].max(initial=-math.inf)
    for i in np.argsort(values, kind="stable").tolist():
        if listed[i]:
            kept.append(i)
            near = np.array(tree.query_ball_point(unit[i], SAME_MINIMUM, p=math.inf))
            if values[near].max() - values[i] > RELIEF * (top - objective.best):
                sizes, size = abs(points[near]), abs(points[i])
                apart = np.maximum(sizes, size) > APART * np.minimum(sizes, size)
                resolved = exact[near, None] | (abs(unit[near] - unit[i]) > RESOLVED)
                near = near[~(apart & resolved).any(axis=1)]
            listed[near] = False
    return points[kept], values[kept]
