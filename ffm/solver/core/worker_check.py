"""Make sure that the workers compute the caller's function.

Another process may lack whatever the caller has set in a module, for more reasons than can be
foreseen. So the best point is evaluated on both sides.
"""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ffm.notation import Array
from ffm.solver.core.objective import REORDERING, Objective
from ffm.solver.core.workers import FORK

SINGLE = 1e-6  # of f: another processor may round otherwise, and in single precision
REPEATS = 10  # on each side. Noise keeps the two sides apart so long under once in 90,000 checks
DETOUR = 1e-2  # of the way to a corner of the box, at most
SPACING = 4  # the calls grow by this factor from one check to the next


class OtherFunction(RuntimeError):
    """The workers' values are not the caller's."""


@dataclass
class WorkerCheck:
    objective: Objective
    in_caller: Callable[[Array], Any]
    due: int = 0  # calls
    checked: float = math.inf  # the best value at the last check

    def if_due(self) -> None:
        if self.objective.nfev >= self.due:
            self.now()
            self.due = SPACING * self.objective.nfev

    def now(self) -> None:
        """Raises if repeats show a difference that is neither rounding nor noise."""
        objective, corners = self.objective, self.objective.trace.bounds.T
        if not objective.best < self.checked:
            return
        x, self.checked = objective.best_x, objective.best
        callers, workers, trials, difference = list[float](), [objective.best], list[Any](), ""
        for k in range(REPEATS):
            trials += [(self.in_caller, x, callers), (objective.func, x, workers)]
            # An inner solver that starts from its last answer shows its noise only after a move.
            trials.append((self.in_caller, x + DETOUR / (k + 1) * (corners[k % 2] - x), []))
        for call, point, values in trials:
            if objective.nfev >= objective.maxfun or time.monotonic() >= objective.deadline:
                if difference:
                    objective.remarks.add(f"{difference}, perhaps by noise.")
                return
            try:
                values.append(objective.count(call(point.copy())))
            except Exception as error:
                if callers:
                    raise
                # It may need what only a cluster's machines have.
                objective.remarks.add(f"The workers are unchecked: here func raised {error!r}.")
                self.checked = -math.inf
                return
            if self._agree(callers, workers):
                return
            values_found = f"{workers[0]!r} in a worker and {callers[0]!r} in the caller"
            difference = f"At x = {x}, func gave {values_found}"
        raise OtherFunction(
            f"{difference}, so the workers do not compute your function. They may lack something "
            "that you set in a module after importing it: pass that in args, or set it inside "
            f"func, or {FORK}"
        )

    def _agree(self, callers: list[float], workers: list[float]) -> bool:
        (_, first), best = self.objective.trace.improvements[0], self.objective.best
        # A large constant in f must hide nothing, and nor must a 0 make rounding look large.
        fall = first - best or math.inf
        rounding = min(SINGLE * max(abs(best), min(fall, 1)), 1e-3 * fall) + REORDERING * abs(best)
        gap = max(min(callers) - max(workers), min(workers) - max(callers))
        noise = max(callers) - min(callers) + max(workers) - min(workers)
        return gap <= rounding + (3 * noise if noise < math.inf else 0)
