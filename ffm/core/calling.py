"""How points reach the user's function: one by one, as columns, or through workers."""

import contextvars
import functools
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from typing import Any

from ffm.core import checks
from ffm.core.checks import Array
from ffm.core.pool import start_pool, work
from ffm.core.task import Failure, Task

Function = Callable[[Any], Any]
Many = Callable[[Array], Iterable[Any]]  # from rows to what the function returns for each


def as_caller(name: str, function: Any, args: tuple[Any, ...] = ()) -> Callable[..., Any]:
    """The user's function, with its arguments, under the caller's own NumPy error settings."""
    if not callable(function):
        raise TypeError(f"{name} must be callable, not {function!r}")
    run = contextvars.copy_context().run  # NumPy keeps those settings in a context variable
    return (lambda x: run(function, x, *args)) if args else functools.partial(run, function)


def ways_to_call(
    func: Any,
    args: tuple[Any, ...],
    vectorized: Any,
    workers: Any,
    deadline: float,
    cleanup: ExitStack,
) -> tuple[Function, Many | None]:
    """For one point, and for many at once if that is possible."""
    call = as_caller("func", func, args)
    if checks.flag("vectorized", vectorized):
        if workers not in (None, 1):
            raise ValueError("give either vectorized=True or workers, not both")
        many: Many = functools.partial(as_columns, call)
    elif workers is None:
        return call, None
    elif callable(workers):
        many = functools.partial(
            _mapped,
            as_caller("workers", lambda *job: iter(workers(*job))),
            Task(func, args),
            deadline,
        )
    elif workers != -1 and checks.count("workers, unless -1 or a map,", workers) == 1:
        many = functools.partial(_mapped, map, Task(call, ()), deadline)
    else:
        pool = start_pool(None if workers == -1 else int(workers), Task(func, args), cleanup)
        many = functools.partial(_mapped, pool.map, work, deadline)

    def one(x: Array) -> Any:
        (returned,) = many(x[None])
        if isinstance(returned, Failure):
            raise returned.error
        return returned

    return one, many


def as_columns(call: Function, xs: Array) -> Array:
    values = checks.reals("the objective's value", call(xs.T)).ravel()
    if len(values) != len(xs):
        raise ValueError(
            f"a vectorized objective must return one value a column: {len(xs)} for x of shape "
            f"{xs.T.shape}, not {len(values)}"
        )
    return values


def _mapped(
    mapper: Callable[..., Any], task: Callable[..., Any], deadline: float, xs: Array
) -> Any:
    by_the_wall_clock = time.time() + deadline - time.monotonic()  # which other machines share
    return mapper(functools.partial(task, by_the_wall_clock, xs[0].copy()), list(xs))
