"""Worker processes, which loky starts afresh on every platform, and what travels to and fro."""

import functools
import multiprocessing
import os
import pickle
import random
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np

from ffm.notation import Array
from ffm.status import Status, Stop

GLOBAL_GENERATORS: Any = np.random.rand.__self__, random.random.__self__  # type: ignore[attr-defined]
FORK = (
    "pass workers=concurrent.futures.ProcessPoolExecutor("
    'mp_context=multiprocessing.get_context("fork")).map, whose processes inherit everything'
)
UNSENT = f"workers need a func and args that can be pickled: open files inside func, or {FORK}"


class Task:
    """One call of the user's function. It takes the caller's NumPy error settings with it."""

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


@dataclass
class Failure:
    """An exception as a value, so that the rest of its batch is not lost. It always unpickles."""

    error: BaseException

    def __reduce__(self) -> tuple[Any, ...]:
        """In the first form that comes back the same. Plain pickle is surest to keep its class."""
        error, where = self.error, "".join(traceback.format_tb(self.error.__traceback__))
        quoted = "".join(traceback.format_exception_only(error)).strip()
        for dumps in (pickle.dumps, cloudpickle.dumps):
            for form in (error, (type(error), error.args, vars(error))):
                with suppress(Exception):
                    copy = _unpack(packed := dumps(form), quoted, where).error
                    if type(copy) is type(error) and str(copy) == str(error):
                        return _unpack, (packed, quoted, where)
        return _unpack, (b"", quoted, where)


def _unpack(packed: bytes, quoted: str, where: str) -> Failure:
    try:
        error = pickle.loads(packed)
        if isinstance(error, tuple):  # its constructor does not accept its own `args`
            kind, args, attributes = error
            vars(error := kind.__new__(kind, *args)).update(attributes)
    except Exception:
        error = RuntimeError(f"func raised an exception that cannot leave its worker: {quoted}")
    vars(error).setdefault("__notes__", []).append(f"In a worker:\n{where}")
    return Failure(error)


def start_pool(size: int, task: Task, cleanup: ExitStack) -> Callable[..., Any]:
    """Returns a map that takes `work`. The task itself is sent only once."""
    import loky  # here, so that a run without workers does not need it

    try:
        # A pickled function may hold copies of the global generators. These become those copies.
        cargo = cloudpickle.dumps((task, GLOBAL_GENERATORS))
    except Exception as error:
        raise TypeError(f"{UNSENT} ({error})") from error
    try:
        size = loky.cpu_count() if size == -1 else size
        pool = loky.ProcessPoolExecutor(size, initializer=_start, initargs=(os.getpid(), cargo))
        cleanup.push(lambda kind, *_: _shut_down(pool, kill=kind is not None))
        pool.submit(os.getpid).result()
    except Exception as error:
        cure = "leave workers out, or pass a pool's map"
        raise RuntimeError(f"could not start the workers ({error!r}): {cure}") from error
    return functools.partial(_map, pool)


def _map(pool: Any, job: Callable[[Array], Any], points: list[Array]) -> Iterator[Any]:
    """Not `pool.map`, which cancels calls on an error. loky's shutdown then crashes on them."""
    futures = [pool.submit(job, x) for x in points]
    return (future.result() for future in futures)


def _shut_down(pool: Any, kill: bool) -> None:
    """Wait for loky's feeder thread too. It frees semaphores, and an exit meanwhile leaks them."""
    feeder = pool._call_queue._thread
    pool.shutdown(kill_workers=kill)
    if feeder:
        feeder.join(timeout=5)  # it may be stuck, writing to a worker that was killed


_cargo: bytes  # this and what follows belong to a worker


def _start(parent: int, cargo: bytes) -> None:
    global _cargo
    _cargo = cargo
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the parent ends us
    threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()


def _exit_after(parent: int) -> None:
    """A parent that is killed cannot tell its workers to stop."""
    if sys.platform == "win32":  # where an orphan keeps its parent's number
        multiprocessing.parent_process().join()
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    os._exit(1)


@functools.cache
def _task() -> Any:
    try:
        task, generators = pickle.loads(_cargo)
    except Exception as error:
        raise TypeError(f"{UNSENT} ({error})") from error
    for generator in (*generators, *GLOBAL_GENERATORS):
        generator.seed()  # or a module that seeds them would give every worker the same numbers
    return task


def work(*arguments: Any) -> Any:
    return _task()(*arguments)
