"""Worker processes, which loky starts afresh in the same way on every platform."""

import functools
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from ffm.solver.core.task import FORK, GLOBAL_GENERATORS, Task


def start_pool(workers: int, task: Task, cleanup: ExitStack) -> Callable[..., Any]:
    """Returns a map that takes `work`. The task itself is sent only once."""
    import cloudpickle
    import loky

    unsent = f"workers need a func and args that can be pickled: open files inside func, or {FORK}"
    try:
        # A pickled function may hold copies of the global generators. These become those copies.
        cargo = cloudpickle.dumps((task, GLOBAL_GENERATORS))
    except Exception as error:
        raise TypeError(f"{unsent} ({error})") from error
    try:
        size = loky.cpu_count() if workers == -1 else workers
        pool = loky.ProcessPoolExecutor(size, initializer=_start, initargs=(os.getpid(), cargo))
        cleanup.push(lambda kind, *_: _shut_down(pool, kill=kind is not None))
        pool.submit(os.getpid).result()
    except Exception as error:
        raise RuntimeError(
            f"could not start the workers ({error!r}): leave workers out, or pass a pool's map"
        ) from error
    if failure := pool.submit(_load).exception():
        raise TypeError(f"{unsent} ({failure})") from failure
    return pool.map  # type: ignore[no-any-return]


def _shut_down(pool: Any, kill: bool) -> None:
    """Wait for loky's feeder thread too. It frees semaphores, and an exit meanwhile leaks them."""
    feeder = pool._call_queue._thread
    pool.shutdown(kill_workers=kill)
    if feeder:
        feeder.join(timeout=5)  # it may be stuck, writing to a worker that was killed


# The rest runs in a worker.

_cargo: bytes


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
    task, generators = pickle.loads(_cargo)
    for generator in (*generators, *GLOBAL_GENERATORS):
        generator.seed()  # or a module that seeds them would give every worker the same numbers
    return task


def _load() -> None:
    _task()


def work(*arguments: Any) -> Any:
    return _task()(*arguments)
