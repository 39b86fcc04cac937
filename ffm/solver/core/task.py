"""One call of the user's function, made wherever a worker is, and the way back for its errors."""

import inspect
import io
import os
import pickle
import random
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from ffm.notation import Array
from ffm.status import Status, Stop

GLOBAL_GENERATORS: Any = np.random.rand.__self__, random.random.__self__  # type: ignore[attr-defined]
GENERATORS = np.random.Generator, np.random.BitGenerator, np.random.RandomState, random.Random
FORK = (
    "pass workers=concurrent.futures.ProcessPoolExecutor("
    'mp_context=multiprocessing.get_context("fork")).map, whose processes inherit everything'
)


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


class Task:
    """It takes the caller's NumPy error settings with it."""

    def __init__(self, func: Callable[..., Any], args: tuple[Any, ...]) -> None:
        self.func, self.args, self.home = func, args, os.getpid()
        self.settings: dict[str, Any] = {**np.geterr()}
        if {"call", "log"} & set(self.settings.values()):
            self.settings["call"] = np.geterrcall()

    def __call__(self, deadline: float, first: Array, x: Array) -> Any:
        """After the deadline it starts only on its batch's first point, so a run has some value."""
        if time.time() >= deadline and not np.array_equal(x, first):
            return Failure(Stop(Status.MAXTIME))
        try:
            with np.errstate(**self.settings):
                return self.func(x, *self.args)
        except BaseException as error:  # even SystemExit, which would leave Pool.map waiting
            if isinstance(error, Exception) or os.getpid() != self.home:
                return Failure(error)
            raise


class Failure:
    """An exception as a value, so that the rest of its batch is not lost. It always unpickles."""

    def __init__(self, error: BaseException) -> None:
        self.error = error

    def __reduce__(self) -> tuple[Any, ...]:
        error = self.error
        quoted = "".join(traceback.format_exception_only(error)).strip()
        where = "".join(traceback.format_tb(error.__traceback__))  # which pickling drops
        return _unpacked, (_packed(error), quoted, where)


class _Bare:
    """Pickles an exception without its constructor, which may not accept its own `args`."""

    def __init__(self, error: BaseException) -> None:
        self.error = error

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, (type(self.error), self.error.args, vars(self.error))


def _rebuilt(kind: type[BaseException], args: Any, attributes: dict[str, Any]) -> BaseException:
    error = kind.__new__(kind, *args)
    vars(error).update(attributes)
    return error


def _packed(error: BaseException) -> bytes:
    """In the first form that comes back the same. Plain pickle is surest to keep its class."""
    import cloudpickle

    for dumps in (pickle.dumps, cloudpickle.dumps):
        for form in (error, _Bare(error)):
            with suppress(Exception):
                copy = pickle.loads(packed := dumps(form))
                if type(copy) is type(error) and str(copy) == str(error):
                    return bytes(packed)
    return b""


def _unpacked(packed: bytes, quoted: str, where: str) -> Failure:
    try:
        error = pickle.loads(packed)
    except Exception:
        error = RuntimeError(f"func raised an exception that cannot leave its worker: {quoted}")
    if where:
        vars(error).setdefault("__notes__", []).append(f"In a worker:\n{where}")
    return Failure(error)
