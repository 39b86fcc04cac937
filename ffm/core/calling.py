"""How points reach the user's function: one by one, as columns, or through workers."""

import contextvars
import functools
import os
import pickle
import signal
import traceback
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from multiprocessing import get_context
from typing import Any, NamedTuple

from ffm.core import checks
from ffm.core.checks import Array

Function = Callable[[Any], Any]
Many = Callable[[Array], Iterable[Any]]  # from rows to what the function returns for each


class Failure(NamedTuple):
    """An exception as a value, so that the rest of its batch is not lost."""

    error: BaseException


def as_caller(name: str, function: Any, args: tuple[Any, ...] = ()) -> Callable[..., Any]:
    """The user's function, with its arguments, under the caller's own NumPy error settings."""
    if not callable(function):
        raise TypeError(f"{name} must be callable, not {function!r}")
    run = contextvars.copy_context().run  # NumPy keeps those settings in a context variable
    return (lambda x: run(function, x, *args)) if args else functools.partial(run, function)


def ways_to_call(
    func: Any, args: tuple[Any, ...], vectorized: Any, workers: Any, cleanup: ExitStack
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
        many = as_caller("workers", lambda xs: iter(workers(_Task(func, args), list(xs))))
    elif workers != -1 and checks.count("workers, unless -1 or a map,", workers) == 1:
        many = functools.partial(map, _Task(call, ()))
    else:
        many = _pool(None if workers == -1 else int(workers), _Task(func, args), cleanup)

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


class _Task:
    """A call that can be sent to another process."""

    def __init__(self, func: Callable[..., Any], args: tuple[Any, ...]) -> None:
        self.func, self.args, self.home = func, args, os.getpid()

    def __call__(self, x: Array) -> Any:
        try:
            return self.func(x, *self.args)
        except Exception as error:
            if os.getpid() != self.home:  # a traceback does not survive the journey
                where = "".join(traceback.format_tb(error.__traceback__))
                vars(error).setdefault("__notes__", []).append(f"In a worker:\n{where}")
            return Failure(error)


def _pool(size: int | None, task: _Task, cleanup: ExitStack) -> Many:
    context = get_context()
    if context.get_start_method() != "fork":  # a forked worker inherits even a lambda
        try:
            pickle.dumps(task)
        except (AttributeError, TypeError, pickle.PicklingError) as error:
            raise TypeError(
                f"workers need a func and args that can be pickled ({error}): define func at the "
                "top of a module, or pass a thread pool's map"
            ) from None
    pool = ProcessPoolExecutor(size, context, initializer=_start_worker, initargs=(task,))
    # After an exception, do not wait for calls that may take hours.
    cleanup.push(lambda kind, *_: pool.shutdown(wait=kind is None, cancel_futures=True))
    return functools.partial(pool.map, _work)


_task: _Task  # of this worker


def _start_worker(task: _Task) -> None:
    global _task
    _task = task
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _work(x: Array) -> Any:
    """Ctrl-C ends a call under way, but does not make an idle worker print a traceback."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return _task(x)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
