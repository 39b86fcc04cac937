"""The entry point."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ffm.notation import Array, Rng
from ffm.solver.adaptive import search
from ffm.solver.core import calling, checks, reporting
from ffm.solver.core.box import Box, read_bounds
from ffm.solver.core.drift import DriftWatch
from ffm.solver.core.objective import Objective
from ffm.solver.core.plateau import find_lower_ground
from ffm.solver.core.result import attach_result, final_result
from ffm.solver.core.scipy_habits import accepts_scipy_habits, extra_arguments
from ffm.solver.core.worker_check import OtherFunction, WorkerCheck
from ffm.solver.core.workers import Task
from ffm.solver.paper import running
from ffm.solver.paper.settings import Settings
from ffm.status import Status, Stop


@accepts_scipy_habits
def minimize(
    func: Callable[..., Any],
    bounds: Any = None,
    args: Any = (),
    *,
    method: str = "adaptive",
    x0: Any = None,
    jac: Callable[..., Any] | bool | str | None = None,
    maxfun: float | None = None,
    maxiter: float | None = None,
    maxtime: float | None = None,
    tol: float | None = None,
    target: float | None = None,
    rng: int | Rng | np.random.SeedSequence | None = None,
    callback: Callable[..., Any] | None = None,
    vectorized: bool = False,
    workers: int | Callable[..., Any] | None = None,
    disp: bool | int = False,
    **options: Any,
) -> OptimizeResult:
    """Search a box for the global minimum of ``func(x, *args)``.

    Args:
        func: Returns a scalar. NaN and +inf count as worse than any number.
        bounds: A finite (low, high) for each variable, or a `Bounds`. Equal bounds fix a variable.
        args: Further arguments of `func` and `jac`.
        method: "adaptive" is our own, and needs no tuning. "paper" is the paper's algorithm.
        x0: Where the search starts.
        jac: ``jac(x, *args)``, or True if `func` returns (value, gradient).
        maxfun, maxiter, maxtime: Limits on the evaluations, the iterations and the seconds.
        tol: A gain in f of this much or less does not prolong the search.
        target: Stop as soon as a value is at or below this.
        rng: A seed or a generator.
        callback: It gets the best result so far. Raise StopIteration, or return True, to stop.
        vectorized: `func` takes x of shape (n, S) and returns S values.
        workers: A number of processes, -1 for all cores, or a function like `map`.
        disp: Show a progress bar.
        options: `patience` for "adaptive", and the paper's constants for "paper". See docs/api.md.

    Returns:
        The best point `x` and its value `fun`, the distinct minima `xl` and `funl`, and a `trace`.
        `success` means that the target was reached or, with no target, that the search ended by
        its own rule. It is no proof that the minimum is global. With "paper", `x` is Step 6's
        answer, and the best point seen is `best_x`.
    """
    settings, generator = _read_options(method, options, tol, jac), _generator(rng)
    paper = settings if isinstance(settings, Settings) else None
    args = extra_arguments(func, args)
    in_caller, box = calling.as_caller("func", func, args), Box(*read_bounds(bounds, x0))
    start = None if x0 is None else box.from_user("x0", x0)
    objective = Objective(in_caller, box, _gradient(jac, args, vectorized))
    objective.maxfun = checks.limit("maxfun", maxfun)
    objective.maxiter = checks.limit("maxiter", maxiter, least=0)
    objective.deadline = time.monotonic() + checks.limit("maxtime", maxtime, checks.real, above=0)
    if target is not None:
        objective.target = checks.real("target", target)
    # The paper's method waits for 200 cycles, so that a sound run makes only its own calls.
    objective.on_record.append(DriftWatch(objective, 200 if paper else 0))
    with ExitStack() as cleanup:
        if checks.flag("disp", disp):
            reporting.add_bar(objective, cleanup)
        if callback is not None:
            reporting.add_callback(objective, callback)
        check = WorkerCheck(objective, in_caller)
        if checks.flag("vectorized", vectorized):
            if workers not in (None, 1):
                raise ValueError("give either vectorized=True or workers, not both")
            objective.many = partial(calling.as_columns, in_caller)
        elif workers is not None:  # even one is checked, so that the result is the same for any
            objective.many = calling.through(workers, Task(func, args), objective.deadline, cleanup)
            objective.on_record.append(check.if_due)
        if objective.many:
            objective.func = partial(calling.one_of_many, objective.many)
        # Our own arithmetic meets infinities by design, so it must not warn.
        cleanup.enter_context(np.errstate(all="ignore"))
        try:
            status = _search(objective, start, generator, settings)
            if workers is not None and not vectorized:
                check.now()
        except OtherFunction:  # no result is worth keeping
            raise
        except BaseException as error:
            attach_result(error, objective, paper)
            raise
        return final_result(objective, status, paper)


def _search(objective: Objective, x0: Array | None, rng: Rng, settings: Any) -> Status:
    """The method's run, and what follows if it may have been blind."""
    box, is_paper = objective.box, isinstance(settings, Settings)
    run = running.run if is_paper else search.run
    try:
        if box.n == 0:
            objective(box.lower)
            return Status.CONVERGED
        status = run(objective, x0, rng, settings)
        # The paper's algorithm makes only its own evaluations, unless it has learnt nothing at all.
        looks_on = not objective.varies if is_paper else settings.patience is None
        while looks_on and status is Status.CONVERGED and find_lower_ground(objective, box, rng):
            status = run(objective, objective.best_point, rng, settings)
        if is_paper and status is Status.CONVERGED:
            return running.judge(objective, settings)
        return status
    except Stop as stop:
        return stop.status


def _read_options(method: str, options: dict[str, Any], tol: float | None, jac: Any) -> Any:
    checks.one_of("method", method, ["adaptive", "paper"])
    known = [field.name for field in fields(Settings)] if method == "paper" else ["patience"]
    for name in sorted(options.keys() - known):
        raise TypeError(f"unknown option {name!r}: method {method!r} takes {', '.join(known)}")
    if tol is not None:
        checks.real("tol", tol, least=0)
    if method == "adaptive":
        if (patience := options.get("patience")) is not None:
            patience = checks.count("patience", patience)
        return search.Options(patience, tol or 0)
    settings = Settings(**options if tol is None else {"eps": tol} | options)
    settings.refuse_idle(options | {"tol": tol, "jac": jac or None})
    return settings


def _generator(rng: Any) -> Rng:
    if isinstance(rng, np.random.RandomState):  # which older NumPy does not convert
        rng = rng.randint(2**31, size=4)
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(f"rng must be a seed from 0 up or a Generator, not {rng!r}") from None


def _gradient(jac: Any, args: tuple[Any, ...], vectorized: bool) -> Callable[..., Any] | bool:
    if not (jac is None or isinstance(jac, bool | np.bool_)):
        return calling.as_caller("jac", jac, args)
    if jac and vectorized:
        raise ValueError("jac=True cannot be combined with vectorized=True; pass jac as a function")
    return bool(jac)
