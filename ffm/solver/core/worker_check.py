"""Make sure that the workers compute the caller's function.

Another process may lack whatever the caller has set in a module, for more reasons than can be
foreseen. So the best point is evaluated on both sides.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any

from ffm.notation import Array
from ffm.solver.core.objective import REORDERING, Objective
from ffm.solver.core.task import FORK

SINGLE = 1e-6  # of f: another processor may round otherwise, and in single precision
REPEATS = 10  # on each side. Noise keeps the two sides apart so long under once in 90,000 checks
DETOUR = 1e-2  # of the way to a corner of the box, at most
SPACING = 4  # the calls grow by this factor from one check to the next


class OtherFunction(RuntimeError):
    """The workers' values are not the caller's."""


class WorkerCheck:
    def __init__(
        self,
        objective: Objective,
        in_caller: Callable[[Array], Any],
        in_worker: Callable[[Array], Any],
    ) -> None:
        self._objective, self._in_caller, self._in_worker = objective, in_caller, in_worker
        self._due, self._checked = 0, math.inf  # calls; and the best value at the last check

    def if_due(self) -> None:
        if self._objective.nfev >= self._due:
            self.now()
            self._due = SPACING * self._objective.nfev

    def now(self) -> None:
        """Raises if repeats show a difference that is neither rounding nor noise."""
        objective, limits = self._objective, self._objective.limits
        if not objective.best < self._checked:
            return
        x, self._checked = objective.best_x, objective.best
        callers, workers = list[float](), [objective.best]
        for call, point, values in self._trials(x, callers, workers):
            if objective.nfev >= limits.maxfun or time.monotonic() >= limits.deadline:
                if callers:
                    objective.remarks.add(f"{_difference(x, callers, workers)}, perhaps by noise.")
                return
            try:
                values.append(objective.aside(call, point))
            except Exception as error:
                if callers:
                    raise
                # It may need what only a cluster's machines have.
                objective.remarks.add(f"The workers are unchecked: here func raised {error!r}.")
                self._checked = -math.inf
                return
            if self._agree(callers, workers):
                return
        raise OtherFunction(
            f"{_difference(x, callers, workers)}, so the workers do not compute your function. "
            "They may lack something that you set in a module after importing it: pass that in "
            f"args, or set it inside func, or {FORK}"
        )

    def _trials(self, x: Array, callers: list[float], workers: list[float]) -> Iterator[Any]:
        """Who evaluates which point, and where the value goes."""
        corners = self._objective.trace.bounds.T
        for k in range(REPEATS):
            yield self._in_caller, x, callers
            yield self._in_worker, x, workers
            # An inner solver that starts from its last answer shows its noise only after a move.
            yield self._in_caller, x + DETOUR / (k + 1) * (corners[k % 2] - x), []

    def _agree(self, callers: list[float], workers: list[float]) -> bool:
        (_, first), best = self._objective.trace.improvements[0], self._objective.best
        # A large constant in f must hide nothing, and nor must a 0 make rounding look large.
        fall = first - best or math.inf
        rounding = min(SINGLE * max(abs(best), min(fall, 1)), 1e-3 * fall) + REORDERING * abs(best)
        gap = max(min(callers) - max(workers), min(workers) - max(callers))
        noise = max(callers) - min(callers) + max(workers) - min(workers)
        return gap <= rounding + (3 * noise if noise < math.inf else 0)


def _difference(x: Array, callers: list[float], workers: list[float]) -> str:
    return f"At x = {x}, func gave {workers[0]!r} in a worker and {callers[0]!r} in the caller"
