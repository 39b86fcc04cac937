"""The entry point."""

import contextvars
import dataclasses
import functools
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult
from tqdm import tqdm

from ffm import cycle
from ffm.adaptive.search import Options, Search
from ffm.core import checks
from ffm.core.box import Box, read_bounds
from ffm.core.objective import Objective
from ffm.core.result import best_so_far, final_result
from ffm.core.scipy_method import usable_as_scipy_method, wants_result_by_name
from ffm.settings import Settings
from ffm.status import Status, Stop

METHODS = {"adaptive": Options, "ruls": Settings, "conventional": Settings}


@usable_as_scipy_method
def minimize(
    func: Callable[..., Any],
    bounds: Any = None,
    args: Any = (),
    *,
    method: str = "adaptive",
    x0: Any = None,
    jac: Callable[..., Any] | bool | None = None,
    maxfun: int | None = None,
    target: float | None = None,
    rng: int | np.random.Generator | np.random.SeedSequence | None = None,
    callback: Callable[..., Any] | None = None,
    vectorized: bool = False,
    disp: bool = False,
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
        "ruls" is the paper's algorithm and "conventional" its baseline.
    x0
        Where the search starts.
    jac
        ``jac(x, *args)``, or True if `func` returns (value, gradient).
    maxfun
        A hard cap on the number of points evaluated.
    target
        Stop as soon as a value is at or below this.
    rng
        A seed or a generator.
    callback
        ``callback(intermediate_result)`` sees the best so far after each iteration.
        It may raise StopIteration, or return True, to end the run.
    vectorized
        `func` takes x of shape (n, S) and returns S values.
    disp
        Show a progress bar.
    **options
        For "adaptive": patience, the calls with no lower basin after which it stops.
        For the paper's methods: r, rho, b, m, delta, eps, B, r_growth, reading, step, rays,
        sample.

    Returns
    -------
    OptimizeResult
        `x` and `fun`, the best point seen; `xl` and `funl`, the distinct minima, best first;
        `nfev`, `njev`, `nit`, `status`, `message` and `trace`. `success` means that the target
        was reached or, with no target, that the search ended by its own rule. It is no proof
        that the minimum is global.
    """
    checks.one_of("method", method, METHODS)
    settings = _settings(method, options)
    box = Box(*read_bounds(bounds, x0))
    start = None if x0 is None else box.from_user("x0", x0)
    if method == "adaptive":
        origin = box.user_lower if start is None else box.to_user(start)
        box = Box(box.user_lower, box.user_upper, origin)
        start = None if start is None else np.zeros(box.n)
    generator = _generator(rng)
    cap = None if maxfun is None else checks.count("maxfun", maxfun)
    objective = Objective(
        _as_caller("func", func, args),
        box,
        jac=_gradient(jac, args, vectorized),
        vectorized=checks.flag("vectorized", vectorized),
        maxfun=cap or math.inf,
        target=-math.inf if target is None else checks.real("target", target),
    )
    # Our own arithmetic meets infinities by design, so it must not warn.
    with _reporting(objective, callback, disp, cap), np.errstate(all="ignore"):
        try:
            if box.n == 0:
                objective(box.lower)
                status = Status.CONVERGED
            elif method == "adaptive":
                status = Search(objective, start, generator).run(settings.patience)
            else:
                status = cycle.run(objective, start, generator, settings, use_ruls=method == "ruls")
        except Stop as stop:
            status = stop.status
        return final_result(objective, status, had_target=target is not None)


def _settings(method: str, options: dict[str, Any]) -> Any:
    known = [field.name for field in dataclasses.fields(METHODS[method])]
    for name in options:
        if name not in known:
            raise TypeError(f"unknown option {name!r}: method {method!r} takes {', '.join(known)}")
    return METHODS[method](**options)


def _generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(f"rng must be a seed from 0 up or a Generator, not {rng!r}") from None


def _as_caller(name: str, function: Any, args: Any = ()) -> Callable[..., Any]:
    """The user's function, with its arguments, under the caller's own NumPy error settings."""
    if not callable(function):
        raise TypeError(f"{name} must be callable, not {function!r}")
    extra = args if isinstance(args, tuple) else (args,)
    run = contextvars.copy_context().run  # NumPy keeps those settings in a context variable
    return (lambda x: run(function, x, *extra)) if extra else functools.partial(run, function)


def _gradient(jac: Any, args: Any, vectorized: bool) -> Callable[..., Any] | bool:
    if jac is True and vectorized:
        raise ValueError("jac=True cannot be combined with vectorized=True; pass jac as a function")
    return bool(jac) if jac is None or isinstance(jac, bool) else _as_caller("jac", jac, args)


@contextmanager
def _reporting(objective: Objective, callback: Any, disp: bool, cap: int | None) -> Iterator[None]:
    notify = None if callback is None else _as_caller("callback", callback)
    if notify and wants_result_by_name(callback):
        notify = _as_caller("callback", lambda result: callback(intermediate_result=result))
    bar = tqdm(total=cap, unit=" calls") if checks.flag("disp", disp) else None

    def show_progress() -> None:
        if bar is not None:
            bar.set_postfix(best=objective.best, refresh=False)
            bar.update(objective.nfev - bar.n)

    def report() -> None:
        show_progress()
        try:
            stop = notify is not None and notify(best_so_far(objective)) is True
        except StopIteration:
            stop = True
        if stop:
            raise Stop(Status.CALLBACK)

    objective.after_iteration = report
    try:
        yield
    finally:
        show_progress()
        if bar is not None:
            bar.close()
