"""The progress bar and the callback."""

from contextlib import ExitStack
from math import inf
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult
from tqdm import tqdm

from ffm.solver.core.calling import as_caller
from ffm.solver.core.objective import Objective
from ffm.solver.core.result import best_so_far
from ffm.solver.core.scipy_habits import callback_of_result
from ffm.status import Status, Stop


def add_bar(objective: Objective, cleanup: ExitStack) -> None:
    total = objective.maxfun if objective.maxfun < inf else None
    bar = cleanup.enter_context(tqdm(total=total, unit=" calls"))

    def show() -> None:
        bar.set_postfix(best=objective.best, refresh=False)
        bar.update(objective.nfev - bar.n)

    objective.watchers.append(cleanup.callback(show))


def add_callback(objective: Objective, callback: Any) -> None:
    notify = as_caller("callback", callback_of_result(callback))

    def call_back() -> None:
        try:
            stop = notify(OptimizeResult(best_so_far(objective), convergence=objective.convergence))
        except StopIteration:
            stop = True
        # Only a truth value counts: a callback that ends in `file.write(...)` returns a number.
        if (isinstance(stop, bool) or getattr(stop, "dtype", None) == np.bool_) and stop:
            raise Stop(Status.CALLBACK)

    objective.watchers.append(call_back)
