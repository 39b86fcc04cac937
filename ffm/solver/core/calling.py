"""How points reach the user's function: one by one, as columns, or through workers."""

import contextvars
import functools
import inspect
import time
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from multiprocessing.pool import ThreadPool
from typing import Any

from scipy.optimize import OptimizeWarning

from ffm.notation import Array
from ffm.solver.core import checks
from ffm.solver.core.pool import start_pool, work
from ffm.solver.core.task import Failure, Task, holds_a_generator

Function = Callable[[Any], Any]
Many = Callable[[Array], Iterable[Any]]  # from rows to what the function returns for each
THREAD_POOLS = ThreadPool, ThreadPoolExecutor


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
        if inspect.ismethod(workers) and not isinstance(workers.__self__, THREAD_POOLS):
            _warn_of_copied_generators(func, args)
        many = functools.partial(
            _mapped,
            as_caller("workers", lambda *job: iter(workers(*job))),
            Task(func, args),
            deadline,
        )
    elif workers != -1 and checks.count("workers, unless -1 or a map,", workers) == 1:
        many = functools.partial(_mapped, map, Task(call, ()), deadline)
    else:
        _warn_of_copied_generators(func, args)
        pool_map = start_pool(int(workers), Task(func, args), cleanup)
        many = functools.partial(_mapped, pool_map, work, deadline)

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


def _warn_of_copied_generators(func: Any, args: tuple[Any, ...]) -> None:
    if holds_a_generator(func, *args):
        warnings.warn(
            "func or args holds a random Generator, and each worker gets a copy of it, so draws "
            "will repeat. Make one inside func: np.random.default_rng() for fresh numbers, or "
            "default_rng(seed) for the same ones at every call",
            OptimizeWarning,
            stacklevel=5,
        )


def _mapped(
    mapper: Callable[..., Any], task: Callable[..., Any], deadline: float, xs: Array
) -> Any:
    by_the_wall_clock = time.time() + deadline - time.monotonic()  # which other machines share
    return mapper(functools.partial(task, by_the_wall_clock, xs[0].copy()), list(xs))
