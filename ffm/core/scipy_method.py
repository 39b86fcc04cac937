"""Lets `ffm.minimize` be passed as `method=` to `scipy.optimize.minimize`."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

Solver = TypeVar("Solver", bound=Callable[..., Any])


def wants_result_by_name(callback: Callable[..., Any]) -> bool:
    try:
        return set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # a built-in with no signature
        return False


def usable_as_scipy_method(solver: Solver) -> Solver:
    """SciPy passes x0 where we take bounds, and always names hess, hessp and constraints."""

    @functools.wraps(solver)
    def either_way(*positional: Any, **named: Any) -> Any:
        constraints = named.pop("constraints", None)
        if constraints is not None and not (
            isinstance(constraints, tuple | list) and not constraints
        ):
            raise ValueError("ffm handles bounds only and cannot honour constraints")
        if len(positional) == 2 and {"bounds", "hess", "hessp"} <= named.keys():
            return _call_for_scipy(solver, *positional, **named)
        return solver(*positional, **named)

    return cast(Solver, either_way)


def _call_for_scipy(
    solver: Callable[..., Any], func: Any, x0: Any, *, hess: Any, hessp: Any, **named: Any
) -> Any:
    if hess is not None or hessp is not None:
        raise ValueError("ffm does not use hess or hessp")
    jac, callback = named["jac"], named["callback"]
    if callable(callback) and not wants_result_by_name(callback):
        named["callback"] = lambda result: callback(result.x)  # SciPy's older callback(xk)
    if inspect.ismethod(jac) and type(jac.__self__).__name__ == "MemoizeJac":
        # SciPy has split a jac=True function in two. Rejoin it, or some calls would go uncounted.
        named["jac"] = True
        return solver(lambda x, *args: (func(x.copy(), *args), jac(x, *args)), x0=x0, **named)
    return solver(func, x0=x0, **named)
