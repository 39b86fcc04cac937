"""The entry point."""

import dataclasses
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, NamedTuple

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
from ffm.solver.paper.settings import ConventionalSettings, PaperSettings, Settings
from ffm.solver.paper.settling import is_settled
from ffm.status import Status, Stop


class Method(NamedTuple):
    """The study passes one in place of a name, to run a method with some part switched off."""

    options: type
    run: Callable[..., Status]  # of the objective, the start, the generator and the options


PAPER_METHODS = {
    "ruls": Method(Settings, assembly.run),
    "conventional": Method(ConventionalSettings, assembly.run),
    "paper": Method(PaperSettings, assembly.run),
}


@accepts_scipy_habits
def minimize(
    func: Callable[..., Any],
    bounds: Any = None,
    args: Any = (),
    *,
    method: str | Method = "adaptive",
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
        "paper" is the printed algorithm. "ruls" and "conventional" are its cycle, with and
        without RULS, but with a Step 5 of ours that succeeds far more often.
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
        For the others: the paper's r, rho, b, m, delta, eps and B; ruls=False for the
        conventional method; reach, a cap on the local solver's steps as a share of the box;
        filled, any ``P(x, fx, x_star, f_star, r)``; solver, a name or any
        ``solver(h, x, low, high)``; and r_growth, reading, rank, term, step, rays, sample,
        descent_maxfun, directions, signs, keep_best.

    Returns
    -------
    OptimizeResult
        `x` and `fun`, the best point seen; `xl` and `funl`, the distinct minima, best first;
        `nfev`, `njev`, `nit`, `status`, `message` and `trace`. `success` means that the target
        was reached or, with no target, that the search ended by its own rule. It is no proof
        that the minimum is global. An exception that ends a run has all this as its `result`.
        With "paper", `x` and `fun` are Step 6's answer, and the best seen is `best_x`, `best_fun`.
    """
    (run, settings), generator = _method(method, options, tol), _generator(rng)
    by_step_6 = isinstance(settings, PaperSettings)
    keep_best = by_step_6 and settings.keep_best
    limits = Limits(maxfun, maxiter, maxtime, target)
    box = Box(*read_bounds(bounds, x0))
    start = None if x0 is None else box.from_user("x0", x0)
    args = extra_arguments(func, args)
    gradient = _gradient(jac, args, vectorized)
    with ExitStack() as cleanup:
        one, many = ways_to_call(func, args, vectorized, workers, limits.deadline, cleanup)
        objective = Objective(one, box, limits, jac=gradient, many=many, batched=many is not None)
        report_progress(objective, callback, disp, cleanup)
        # The paper's methods wait for 200 descents, so that a sound run makes only their own calls.
        objective.on_record.append(DriftWatch(objective, 200 * isinstance(settings, Settings)))
        # Whatever the workers are, so that the result is the same for any.
        check = WorkerCheck(objective, as_caller("func", func, args), one)
        if checking := workers is not None and not vectorized:
            objective.on_record.append(check.if_due)
        # Our own arithmetic meets infinities by design, so it must not warn.
        cleanup.enter_context(np.errstate(all="ignore"))
        try:
            try:
                status = _search(run, objective, start, generator, settings)
                # The study passes a `Method`, and so makes only the algorithm's own evaluations.
                if method == "paper" and status is Status.CONVERGED and box.n:
                    status = status if is_settled(objective, keep_best) else Status.UNSETTLED
            except Stop as stop:
                status = stop.status
            if checking:
                check.now()
        except OtherFunction:  # no result is worth keeping
            raise
        except BaseException as error:
            attach_result(error, objective, by_step_6)
            raise
        return final_result(objective, status, target is not None, by_step_6, keep_best)


def _search(
    run: Callable[..., Status],
    objective: Objective,
    start: Array | None,
    rng: np.random.Generator,
    settings: Any,
) -> Status:
    """The method's run, and what follows if it may have been blind."""
    box = objective.box
    if box.n == 0:
        objective(box.lower)
        return Status.CONVERGED
    status = run(objective, start, rng, settings)
    papers = isinstance(settings, Settings)
    # The printed algorithm makes only its own calls, unless it has learnt nothing at all.
    looks_on = not (settings.printed and objective.varies) if papers else settings.patience is None
    while looks_on and status is Status.CONVERGED and find_lower_ground(objective, box, rng):
        status = run(objective, objective.best_point, rng, settings)
    if papers and status is Status.CONVERGED and hides_lower_ground(objective):
        return Status.TOO_WIDE
    return status


def _method(method: Any, options: dict[str, Any], tol: float | None) -> tuple[Any, Any]:
    """Its search, and its checked options."""
    if not isinstance(method, Method):
        checks.one_of("method", method, ["adaptive", *PAPER_METHODS])
    if method == "adaptive":
        from ffm.solver.adaptive import search  # it brings scipy.stats, which is slow to load

        kind, run = Method(search.Options, search.run)
    else:
        kind, run = PAPER_METHODS.get(method, method)
    known = [field.name for field in dataclasses.fields(kind) if field.name != "tol"]
    for name in options:
        if name not in known:
            raise TypeError(f"unknown option {name!r}: method {method!r} takes {', '.join(known)}")
    if tol is not None:
        if checks.real("tol", tol) < 0:
            raise ValueError(f"tol must not be negative, not {tol}")
        options = {"eps" if issubclass(kind, Settings) else "tol": tol} | options
    return run, kind(**options)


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
