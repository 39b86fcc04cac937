"""The entry point."""

import dataclasses
from collections.abc import Callable
from contextlib import ExitStack
from importlib import import_module
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ffm.notation import Array
from ffm.solver.core import checks
from ffm.solver.core.box import Box, read_bounds
from ffm.solver.core.calling import as_caller, ways_to_call
from ffm.solver.core.decades import hides_lower_ground
from ffm.solver.core.drift import DriftWatch
from ffm.solver.core.limits import Limits
from ffm.solver.core.objective import Objective
from ffm.solver.core.plateau import find_lower_ground
from ffm.solver.core.reporting import report_progress
from ffm.solver.core.result import attach_result, final_result
from ffm.solver.core.scipy_habits import accepts_scipy_habits, extra_arguments
from ffm.solver.core.worker_check import OtherFunction, WorkerCheck
from ffm.solver.paper import assembly
from ffm.solver.paper.settings import Settings
from ffm.solver.paper.settling import is_settled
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
    rng: int | np.random.Generator | np.random.SeedSequence | None = None,
    callback: Callable[..., Any] | None = None,
    vectorized: bool = False,
    workers: int | Callable[..., Any] | None = None,
    disp: bool | int = False,
    **options: Any,
) -> OptimizeResult:
    """Search a box for the global minimum of ``func(x, *args)``.

    Parameters
    ----------
    func
        Returns a scalar. NaN and +inf count as worse than any number.
    bounds
        A finite (low, high) pair for each variable, or a `Bounds`. Equal bounds fix a variable.
    args
        Further arguments of `func` and `jac`.
    method
        "adaptive" is our extension of the paper, and needs no tuning.
        "paper" is the paper's algorithm.
    x0
        Where the search starts.
    jac
        ``jac(x, *args)``, or True if `func` returns (value, gradient).
    maxfun
        A hard cap on the number of points evaluated.
    maxiter, maxtime
        Caps on the iterations and on the seconds.
    tol
        A gain in f of this much or less does not prolong the search.
    target
        Stop as soon as a value is at or below this.
    rng
        A seed or a generator.
    callback
        ``callback(intermediate_result)`` sees the best so far, every few gradients' worth of
        calls. It may raise StopIteration, or return True, to end the run.
    vectorized
        `func` takes x of shape (n, S) and returns S values.
    workers
        A number of processes (-1 for every core that may be used) or a map-like callable.
    disp
        Show a progress bar.
    **options
        For "adaptive": patience, the calls with no lower basin after which it stops.
        For "paper": its r, rho, b, m, delta, eps and B, and others that docs/api.md lists.

    Returns
    -------
    OptimizeResult
        `x` and `fun`, the best point seen; `xl` and `funl`, the distinct minima, best first;
        `nfev`, `njev`, `nit`, `status`, `message` and `trace`. `success` means that the target
        was reached or, with no target, that the search ended by its own rule. It is no proof
        that the minimum is global. An exception that ends a run has all this as its `result`.
        With "paper", `x` and `fun` are Step 6's answer, and the best seen is `best_x`, `best_fun`.
    """
    settings, generator = _settings(method, options, tol, jac), _generator(rng)
    paper = settings if isinstance(settings, Settings) else None
    limits = Limits(maxfun, maxiter, maxtime, target)
    box = Box(*read_bounds(bounds, x0))
    start = None if x0 is None else box.from_user("x0", x0)
    args = extra_arguments(func, args)
    gradient = _gradient(jac, args, vectorized)
    with ExitStack() as cleanup:
        one, many = ways_to_call(func, args, vectorized, workers, limits.deadline, cleanup)
        objective = Objective(one, box, limits, jac=gradient, many=many, batched=many is not None)
        report_progress(objective, callback, disp, cleanup)
        # The paper's method waits for 200 cycles, so that a sound run makes only its own calls.
        objective.on_record.append(DriftWatch(objective, 200 if paper else 0))
        # Whatever the workers are, so that the result is the same for any.
        check = WorkerCheck(objective, as_caller("func", func, args), one)
        if checking := workers is not None and not vectorized:
            objective.on_record.append(check.if_due)
        # Our own arithmetic meets infinities by design, so it must not warn.
        cleanup.enter_context(np.errstate(all="ignore"))
        try:
            try:
                status = _search(objective, start, generator, settings)
            except Stop as stop:
                status = stop.status
            if checking:
                check.now()
        except OtherFunction:  # no result is worth keeping
            raise
        except BaseException as error:
            attach_result(error, objective, paper)
            raise
        return final_result(objective, status, target is not None, paper)


def _search(
    objective: Objective, start: Array | None, rng: np.random.Generator, settings: Any
) -> Status:
    """The method's run, and what follows if it may have been blind."""
    box, is_paper = objective.box, isinstance(settings, Settings)
    if box.n == 0:
        objective(box.lower)
        return Status.CONVERGED
    run = assembly.run if is_paper else _adaptive().run
    status = run(objective, start, rng, settings)
    # The paper's algorithm makes only its own evaluations, unless it has learnt nothing at all.
    looks_on = not objective.varies if is_paper else settings.patience is None
    while looks_on and status is Status.CONVERGED and find_lower_ground(objective, box, rng):
        status = run(objective, objective.best_point, rng, settings)
    if not (is_paper and status is Status.CONVERGED):
        return status
    if hides_lower_ground(objective):
        return Status.TOO_WIDE
    return status if is_settled(objective, settings.keep_best) else Status.UNSETTLED


def _adaptive() -> Any:
    return import_module("ffm.solver.adaptive.search")  # it brings scipy.stats, which loads slowly


def _settings(method: Any, options: dict[str, Any], tol: float | None, jac: Any) -> Any:
    checks.one_of("method", method, ["adaptive", "paper"])
    kind: Any = Settings if method == "paper" else _adaptive().Options
    known = [field.name for field in dataclasses.fields(kind) if field.name != "tol"]
    for name in options:
        if name not in known:
            raise TypeError(f"unknown option {name!r}: method {method!r} takes {', '.join(known)}")
    if tol is not None and checks.real("tol", tol) < 0:
        raise ValueError(f"tol must not be negative, not {tol}")
    tolerance = {} if tol is None else {"eps" if kind is Settings else "tol": tol}
    settings = kind(**tolerance | options)
    if kind is Settings:
        given = options | {"tol": tol, "jac": jac or None}
        settings.refuse_idle({name for name, value in given.items() if value is not None})
    return settings


def _generator(rng: Any) -> np.random.Generator:
    if isinstance(rng, np.random.RandomState):  # which older NumPy does not convert
        rng = rng.randint(2**31, size=4)
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(f"rng must be a seed from 0 up or a Generator, not {rng!r}") from None


def _gradient(jac: Any, args: tuple[Any, ...], vectorized: bool) -> Callable[..., Any] | bool:
    if not (jac is None or isinstance(jac, bool | np.bool_)):
        return as_caller("jac", jac, args)
    if jac and vectorized:
        raise ValueError("jac=True cannot be combined with vectorized=True; pass jac as a function")
    return bool(jac)
