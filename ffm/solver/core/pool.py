"""The worker processes: forked where that is safe, and otherwise started afresh by loky."""

import multiprocessing
import os
import pickle
import random
import signal
import sys
import threading
import time
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack
from typing import Any

import numpy as np
from tqdm import TMonitor

from ffm.solver.core import shipping
from ffm.solver.core.task import Task


class _Unshippable(Exception):
    """The task could not be pickled, or a fresh worker could not load it."""


def usable_cores() -> int:
    """Within the limits of `taskset` and of a container."""
    import loky

    return int(loky.cpu_count())


def start_pool(size: int, task: Task, cleanup: ExitStack) -> Executor:
    """Give it `work` to do. A forked worker starts at once, and inherits even an open file."""
    method = multiprocessing.get_start_method(allow_none=True)
    forks = (method or multiprocessing.get_all_start_methods()[0]) == "fork"
    # A pickled function may hold copies of the global generators. These become the same copies.
    cargo = task, shipping.global_generators()
    if not forks or _has_other_threads():
        for whole_modules in (True, False):
            try:
                return _fresh_pool(size, cargo, whole_modules, cleanup)
            except _Unshippable as error:
                cause = error.__cause__
        if not forks:
            raise TypeError(
                f"workers need a func and args that can be pickled ({cause}): open files and "
                "connections inside func, or pass a thread pool's map"
            ) from cause
    return _forked_pool(size, cargo, cleanup)


def _has_other_threads() -> bool:
    """A fork keeps none of them, so a library such as JAX would wait for its own for ever."""
    # Any progress bar leaves a monitor running, on which nothing depends.
    harmless = 1 + sum(isinstance(thread, TMonitor) for thread in threading.enumerate())
    if threading.active_count() > harmless or not os.path.isdir("/proc/self/task"):
        return True
    harmless += _restart_openblas()
    return len(os.listdir("/proc/self/task")) > harmless


def _restart_openblas() -> int:
    """Returns the number of its threads, which a fork ends in parent and child alike.

    Left to restart them by itself, version 0.3.30 hangs in an LU factorisation.
    """
    from threadpoolctl import ThreadpoolController

    threads = 0
    for copy in ThreadpoolController().select(internal_api="openblas").lib_controllers:
        if copy.threading_layer == "pthreads":
            copy.set_num_threads(copy.num_threads)
            threads += copy.num_threads - 1
    return threads


def _forked_pool(size: int, cargo: Any, cleanup: ExitStack) -> Executor:
    pool = ProcessPoolExecutor(
        size, multiprocessing.get_context("fork"), _start_worker, (os.getpid(), cargo)
    )
    # After an exception, do not wait for calls that may take hours.
    cleanup.push(lambda kind, *_: pool.shutdown(wait=kind is None, cancel_futures=True))
    pool.submit(_unload)  # the first job forks them all
    _restart_openblas()
    return pool


def _fresh_pool(size: int, cargo: Any, whole_modules: bool, cleanup: ExitStack) -> Executor:
    import loky

    try:
        packed = shipping.pickled(cargo, whole_modules)
    except Exception as error:
        raise _Unshippable from error
    with ExitStack() as own:
        try:
            pool: Executor = loky.ProcessPoolExecutor(
                size, initializer=_start_worker, initargs=(os.getpid(), packed)
            )
            own.push(lambda kind, *_: _shut_down(pool, kill=kind is not None))
            pool.submit(os.getpid).result()
        except Exception as error:
            raise RuntimeError(
                f"loky {loky.__version__} could not start the workers ({error!r}): "
                "upgrade it, or pass a pool's map"
            ) from error
        try:
            pool.submit(_unload).result()
        except Exception as error:
            raise _Unshippable from error
        cleanup.push(own.pop_all())
    return pool


def _shut_down(pool: Any, kill: bool) -> None:
    """Wait for loky's feeder thread too. It frees semaphores, and an exit meanwhile leaks them."""
    feeder = pool._call_queue._thread
    pool.shutdown(kill_workers=kill)
    if feeder:
        feeder.join(timeout=5)  # it may be stuck, writing to a worker that was killed


# The rest runs in a worker.

_cargo: Any
_task: Task | None = None


def _start_worker(parent: int, cargo: Any) -> None:
    global _cargo, _task
    _cargo, _task = cargo, None
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()


def _exit_after(parent: int) -> None:
    """A parent that is killed cannot tell its workers to stop."""
    if sys.platform == "win32":  # where an orphan keeps its parent's number
        multiprocessing.parent_process().join()
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    os._exit(1)


def _unload() -> None:
    global _task
    if not isinstance(_cargo, bytes):  # it was forked
        _restart_openblas()
    _task, generators = pickle.loads(_cargo) if isinstance(_cargo, bytes) else _cargo
    for generator in (*generators, np.random, random):
        generator.seed()  # or every worker would draw the same numbers


def work(*arguments: Any) -> Any:
    """Ctrl-C ends a call under way, but does not make an idle worker print a traceback."""
    if _task is None:
        _unload()
    assert _task is not None
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return _task(*arguments)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
