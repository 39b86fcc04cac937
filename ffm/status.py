"""The ways in which a run can end."""

from enum import IntEnum


class Status(IntEnum):
    CONVERGED = 0
    TARGET_REACHED = 1
    MAXFUN = 2
    MAXITER = 3
    CALLBACK = 4
    NO_FINITE_VALUE = 5
    UNBOUNDED = 6
    MAXTIME = 7
    INTERRUPTED = 8
    UNSETTLED = 9
    FLAT = 10
    UNREPEATABLE = 11
    TOO_WIDE = 12


MESSAGES = {
    Status.CONVERGED: "The search found nothing lower; this does not prove the minimum global.",
    Status.TARGET_REACHED: "The target value was reached.",
    Status.MAXFUN: "The budget of maxfun evaluations ran out before the search ended.",
    Status.MAXITER: "The limit on iterations (maxiter or B) was reached before the search ended.",
    Status.CALLBACK: "The callback stopped the search.",
    Status.NO_FINITE_VALUE: "The objective was NaN or +inf at every point tried.",
    Status.UNBOUNDED: "The objective returned -inf.",
    Status.MAXTIME: "The maxtime seconds ran out before the search ended.",
    Status.INTERRUPTED: "An exception ended the search; this is the best point until then.",
    Status.UNSETTLED: "The search ended before it had settled: f is lower somewhere than at x. "
    "Pass the best point as x0 to go on.",
    Status.FLAT: "Every finite value was the same, so nothing showed where a minimum might lie.",
    Status.UNREPEATABLE: "The objective does not repeat: its value at the same point keeps "
    "falling, so x may owe its place to drift.",
    Status.TOO_WIDE: "The box is too wide to search: f changes over sizes many decades smaller, "
    "and x may be far from any true minimum. Give bounds nearer to the sizes that you expect.",
}


class Stop(Exception):
    """Ends a run from however deep in a search."""

    def __init__(self, status: Status) -> None:
        self.status = status
