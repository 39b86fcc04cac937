"""The progress bar and the callback."""

from collections.abc import Callable
from contextlib import ExitStack
from math import inf
from typing import Any

import numpy as np
from tqdm import tqdm

from ffm.solver.core import checks
from ffm.solver.core.calling import as_caller
from ffm.solver.core.objective import Objective
from ffm.solver.core.result import best_so_far
from ffm.solver.core.scipy_habits import callback_of_result
from ffm.status import Status, Stop


def report_progress(objective: Objective, callback: Any, disp: Any, cleanup: ExitStack) -> None:
    if callback is not None:
        notify = as_caller("callback", callback_of_result(callback))
    if checks.flag("disp", disp):
        objective.watchers.append(_bar(objective, cleanup))

    def call_back() -> None:
        result = best_so_far(objective)
        result.convergence = objective.convergence
        try:
            stop = _is_true(notify(result))
        except StopIteration:
            stop = True
        if stop:
            raise Stop(Status.CALLBACK)

    if callback is not None:
        objective.watchers.append(call_back)


def _bar(objective: Objective, cleanup: ExitStack) -> Callable[[], None]:
    cap = objective.limits.maxfun
    bar = cleanup.enter_context(tqdm(total=cap if cap < inf else None, unit=" calls"))

    def show() -> None:
        bar.set_postfix(best=objective.best, refresh=False)
        bar.update(objective.nfev - bar.n)

    cleanup.callback(show)
    return show


def _is_true(answer: Any) -> bool:
    """Only a truth value counts: a callback that ends in `file.write(...)` returns a number."""
    is_truth = isinstance(answer, bool) or getattr(answer, "dtype", None) == np.bool_
    if is_truth and np.size(answer) != 1:
        raise ValueError("callback returned several truth values: use .any() or .all()")
    return is_truth and bool(answer)
