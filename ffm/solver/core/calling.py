"""How points reach the user's function: one by one, as columns, or through workers."""

import contextvars
import inspect
import io
import pickle
import random
import sys
import time
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from multiprocessing.pool import ThreadPool
from types import FunctionType, ModuleType
from typing import Any

import numpy as np
from scipy.optimize import OptimizeWarning

from ffm.notation import Array
from ffm.solver.core import checks
from ffm.solver.core.workers import GLOBAL_GENERATORS, Failure, Task, start_pool, work

Many = Callable[[Array], Iterable[Any]]  # from rows to what the function returns for each
GENERATORS = np.random.Generator, np.random.BitGenerator, np.random.RandomState, random.Random
COPIED = (
    "func or args holds a random Generator, and each worker gets a copy of it, so draws will "
    "repeat. Make one inside func: np.random.default_rng() for fresh numbers, or "
    "default_rng(seed) for the same ones at every call"
)


def as_caller(name: str, function: Any, args: tuple[Any, ...] = ()) -> Callable[..., Any]:
    """The user's function, with its arguments, under the caller's own NumPy error settings."""
    if not callable(function):
        raise TypeError(f"{name} must be callable, not {function!r}")
    run = contextvars.copy_context().run  # NumPy keeps those settings in a context variable
    return (lambda x: run(function, x, *args)) if args else partial(run, function)


def one_of_many(many: Many, x: Array) -> Any:
    (returned,) = many(x[None])
    if isinstance(returned, Failure):
        raise returned.error
    return returned


def as_columns(call: Callable[[Array], Any], xs: Array) -> Any:
    values = checks.reals("the objective's value", call(xs.T)).ravel()
    if len(values) != len(xs):
        raise ValueError(
            f"a vectorized objective must return one value a column: {len(xs)} for x of shape "
            f"{xs.T.shape}, not {len(values)}"
        )
    return values.tolist()


def through(workers: Any, task: Task, deadline: float, cleanup: ExitStack) -> Many:
    """`workers` is the user's map, or a number of processes."""
    if is_map := callable(workers):
        copies = inspect.ismethod(workers)
        copies = copies and not isinstance(workers.__self__, ThreadPool | ThreadPoolExecutor)
    else:
        copies = workers == -1 or checks.count("workers, unless -1 or a map,", workers) > 1
    if copies and holds_a_generator(task.func, *task.args):
        warnings.warn(COPIED, OptimizeWarning, stacklevel=4)
    job = work if copies and not is_map else task
    if not is_map:
        workers = start_pool(int(workers), task, cleanup) if copies else map
    start = as_caller("workers", lambda *parts: iter(workers(*parts)))
    deadline += time.time() - time.monotonic()  # other machines share only the wall clock
    return lambda xs: start(partial(job, deadline, xs[0].copy()), list(xs))


def holds_a_generator(*things: Any) -> bool:
    """Whether each worker would get its own copy of some source of random numbers."""
    found, seen, waiting = [], set(), list(things)

    class Search(pickle.Pickler):
        def persistent_id(self, thing: Any) -> Any:
            if isinstance(thing, GENERATORS) and not isinstance(thing, random.SystemRandom):
                found.append(thing)
            if isinstance(thing, FunctionType) and thing not in seen:
                seen.add(thing)
                if not thing.__code__.co_filename.startswith((sys.prefix, sys.base_prefix)):
                    used = inspect.getclosurevars(thing)
                    waiting.extend([*used.nonlocals.values(), *used.globals.values()])
                    waiting.append((thing.__defaults__, thing.__kwdefaults__))
            opaque = (*GENERATORS, FunctionType, ModuleType, type, np.ndarray, io.IOBase)
            return 0 if isinstance(thing, opaque) else None

    while waiting:
        with suppress(Exception):  # what cannot be pickled is reported elsewhere
            Search(io.BytesIO()).dump(waiting.pop())
    return any(generator not in GLOBAL_GENERATORS for generator in found)
