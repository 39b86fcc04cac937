"""What a run hands back."""

import math
from typing import Any

from scipy.optimize import OptimizeResult

from ffm.solver.core.minima import distinct_minima
from ffm.solver.core.objective import Objective
from ffm.status import MESSAGES, Status

AT_STEP_6 = Status.CONVERGED, Status.MAXITER, Status.TOO_WIDE, Status.UNSETTLED
AS_LOW = 1e-6  # of f: a descent's own differences may be a little lower than its end


def best_so_far(objective: Objective) -> OptimizeResult:
    return OptimizeResult(
        x=objective.best_x,
        fun=objective.best,
        nfev=objective.nfev,
        njev=objective.njev,
        nit=objective.nit,
    )


def final_result(
    objective: Objective, status: Status, had_target: bool, paper: Any
) -> OptimizeResult:
    """Given the paper's settings, the answer is Step 6's, unless the run was cut short."""
    objective.enter("done")
    if objective.best == math.inf:
        status = Status.NO_FINITE_VALUE
    flat = objective.nfev > 1 and not objective.varies and status is not Status.NO_FINITE_VALUE
    if flat and status is Status.CONVERGED:
        status = Status.FLAT
    errors = ", ".join(f"{count} × {kind}" for kind, count in objective.forgiven.items())
    remarks = {
        f"On the walks towards zero, errors from func counted as NaN: {errors}.": bool(errors),
        "Every finite value was the same.": flat and status is not Status.FLAT,
        "The objective does not repeat: one point gave two values.": not objective.repeats
        and status is not Status.UNREPEATABLE,
        "The target was not reached.": had_target and status is Status.CONVERGED,
    }
    result, minima = best_so_far(objective), objective.trace.of_kind("minimum")
    if paper:
        result.update(best_x=result.x, best_fun=result.fun)
    if answered := paper and status in AT_STEP_6 and bool(minima):
        answer = objective.trace.answer(paper.keep_best)
        result.update(x=answer.x.copy(), fun=answer.fun)
        passed = result.best_fun < result.fun - AS_LOW * max(1, abs(result.fun))
        remarks["It passed a lower point, which is best_x."] = passed or status is Status.UNSETTLED
    xl, funl = distinct_minima(objective, with_best=not answered)
    result.update(
        success=status is (Status.TARGET_REACHED if had_target else Status.CONVERGED),
        status=status,
        message=" ".join(
            [MESSAGES[status], *filter(remarks.get, remarks), *sorted(objective.remarks)]
        ),
        xl=xl,
        funl=funl,
        trace=objective.trace,
    )
    return result


def attach_result(error: BaseException, objective: Objective, paper: Any) -> None:
    """Let an exception carry the work done before it."""
    result = final_result(objective, Status.INTERRUPTED, had_target=False, paper=paper)
    result.update(status=Status.INTERRUPTED, message=MESSAGES[Status.INTERRUPTED])
    best = f"f = {result.fun!r} at x = {result.x.tolist()}" if len(result.xl) else "not finite"
    note = f"ffm.minimize had made {result.nfev} calls, and the best was {best}."
    attributes = vars(error)  # even a frozen exception lets these be set
    # An exception may have a `result` of its own, which is not ours to replace.
    if isinstance(getattr(error, "result", result), OptimizeResult):
        attributes["result"] = result
        note += " The result so far is this exception's `result`."
    attributes.setdefault("__notes__", []).append(note)
