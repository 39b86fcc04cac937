"""Calls written for SciPy's optimisers, translated into `ffm.minimize`'s own arguments."""

import functools
import inspect
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numpy as np
from scipy.optimize import OptimizeResult, OptimizeWarning

from ffm.solver.core import checks
from ffm.solver.core.box import read_bounds

Solver = TypeVar("Solver", bound=Callable[..., Any])

# From 3.14 on, a signature evaluates the annotations, whose names may exist only for a checker.
UNEVALUATED: dict[str, Any] = {}
if sys.version_info >= (3, 14):
    from annotationlib import Format

    UNEVALUATED["annotation_format"] = Format.STRING

INSTEAD = {
    "constraints": "ffm handles bounds only and cannot honour constraints: add a penalty to func, "
    "or use scipy.optimize.differential_evolution",
    "integrality": "ffm has no integer variables: round them inside func, or use "
    "scipy.optimize.differential_evolution",
    "hess hessp": "ffm does not use hess or hessp: leave it out",
    "maxfev max_nfev maxeval": "use maxfun",
    "niter iters": "use maxiter",
    "f_min": "use target",
    "niter_success": "use patience",
    "random_state": "use rng",
    "init": "pass one starting point as x0",
    "atol ftol f_tol f_min_rtol": "use tol",
    "gtol xtol xatol fatol vol_tol len_tol polish no_local_search minimizer_kwargs": "leave it "
    "out, as ffm's own local solver always polishes the best point",
    "options": "pass each option as a keyword",
    "popsize mutation recombination strategy updating initial_temp restart_temp_ratio visit accept "
    "n sampling_method locally_biased T stepsize take_step accept_test interval "
    "target_accept_rate stepwise_factor": "it tunes another solver, so leave it out; for a longer "
    "search raise patience",
}
ADVICE = {name: advice for names, advice in INSTEAD.items() for name in names.split()}


def accepts_scipy_habits(solver: Solver) -> Solver:
    @functools.wraps(solver)
    def translated(*positional: Any, **named: Any) -> Any:
        # As a method of SciPy's minimize, it gets x0 where we take bounds, and always these names.
        as_method = len(positional) == 2 and {"bounds", "hess", "hessp"} <= named.keys()
        _refuse_foreign(named)
        if (seed := named.pop("seed", None)) is not None:
            if named.get("rng") is not None:
                raise TypeError("give rng or seed, not both: they are two names for one thing")
            named["rng"] = seed
        if isinstance(jac := named.get("jac"), str):
            checks.one_of("jac, as a string,", jac, ("2-point", "3-point"))
            named["jac"] = None
        if as_method:
            return _as_method(solver, *positional, **named)
        return solver(*positional, **named)

    return cast(Solver, translated)


def _refuse_foreign(named: dict[str, Any]) -> None:
    """Other solvers' keywords pass only when they ask for nothing."""
    for name in [name for name in named if name in ADVICE]:
        value = named.pop(name)
        empty = value is None or (isinstance(value, tuple | list | dict) and not value)
        if not (empty or (name == "integrality" and not np.any(value))):
            if name in ("constraints", "integrality", "hess", "hessp"):
                raise ValueError(ADVICE[name])
            raise TypeError(f"unknown option {name!r}: {ADVICE[name]}")


def _as_method(solver: Callable[..., Any], func: Any, x0: Any, **named: Any) -> Any:
    lower, upper = read_bounds(named["bounds"], x0)
    named["bounds"] = np.column_stack([lower, upper])  # an iterator can be read only once
    if np.shape(x0) == lower.shape and ((x0 < lower) | (x0 > upper)).any():
        warnings.warn("x0 is outside the bounds, and was clipped", OptimizeWarning, stacklevel=4)
        x0 = np.clip(x0, lower, upper)
    if (callback := named["callback"]) is not None:
        named["callback"] = callback_of_result(callback, lone_argument=lambda result: result.x)
    if inspect.ismethod(jac := named["jac"]) and type(jac.__self__).__name__ == "MemoizeJac":
        # SciPy has split a jac=True function in two. Rejoin it, or some calls would go uncounted.
        func, named["jac"] = func.fun, True
    return solver(func, x0=x0, **named)


def callback_of_result(
    callback: Any, lone_argument: Callable[[OptimizeResult], Any] = lambda result: result
) -> Callable[[OptimizeResult], Any]:
    """Any of SciPy's kinds of callback, as a function of the result so far."""
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {callback!r}")
    names = list(signature_of(callback).parameters)
    if names == ["intermediate_result"] and takes(callback, intermediate_result=None):
        return lambda result: callback(intermediate_result=result)
    if "convergence" in names[1:] and takes(callback, None, convergence=None):
        return lambda result: callback(result.x, convergence=result.convergence)
    if takes(callback, None):
        return lambda result: callback(lone_argument(result))
    if takes(callback, None, None) and names[2:3] != ["context"]:
        return lambda result: callback(result.x, result.convergence)
    if takes(callback, None, None, None):
        return lambda result: callback(result.x, result.fun, 0)
    forms = "(intermediate_result), (x, f, context) or (xk, convergence)"
    raise TypeError(f"callback must take {forms}, not {signature_of(callback)}")


def extra_arguments(func: Any, args: Any) -> tuple[Any, ...]:
    """A list is spread, as in SciPy's global solvers, unless `func` can take it as one argument."""
    if isinstance(args, tuple):
        return args
    is_list = isinstance(args, list) or (isinstance(args, np.ndarray) and args.ndim > 0)
    return tuple(args) if is_list and not takes(func, None, args) else (args,)


def signature_of(function: Any) -> inspect.Signature:
    try:
        own = inspect.signature(function, follow_wrapped=False, **UNEVALUATED)
        # A decorator's (*args, **kwargs) says nothing, but one that supplies arguments does.
        passes_on = any(p.kind is p.VAR_POSITIONAL for p in own.parameters.values())
        return inspect.signature(function, **UNEVALUATED) if passes_on else own
    except (TypeError, ValueError):  # a built-in may have none
        return inspect.signature(lambda *_, **__: None)


def takes(function: Any, /, *positional: Any, **named: Any) -> bool:
    with suppress(TypeError):
        signature_of(function).bind(*positional, **named)
        return callable(function)
    return False
