"""The worker processes: forked where that is safe, and otherwise started afresh by loky."""

import multiprocessing
import os
import pickle
import random
import signal
import site
import sys
import sysconfig
import threading
import time
import warnings
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import ExitStack, suppress
from types import ModuleType
from typing import Any

import numpy as np
from tqdm import TMonitor

from ffm.core.task import Task


def start_pool(size: int | None, task: Task, cleanup: ExitStack) -> Executor:
    """Give it `work` to do. A forked worker starts at once, and inherits even an open file."""
    method = multiprocessing.get_start_method(allow_none=True)
    forks = (method or multiprocessing.get_all_start_methods()[0]) == "fork"
    # A pickled function may hold copies of the global generators. These become the same copies.
    cargo = task, [draw.__self__ for draw in (np.random.rand, random.random)]  # type: ignore[attr-defined]
    if not forks or _has_other_threads():
        for by_value in (_users_modules(), []):
            try:
                return _fresh_pool(size, _pickled(cargo, by_value), cleanup)
            except Exception as error:
                cause = error
        if not forks:
            raise TypeError(
                f"workers need a func and args that can be pickled ({cause}): open files and "
                "connections inside func, or pass a thread pool's map"
            ) from cause
    pool = ProcessPoolExecutor(
        size, multiprocessing.get_context("fork"), _start_worker, (os.getpid(), cargo)
    )
    # After an exception, do not wait for calls that may take hours.
    cleanup.push(lambda kind, *_: pool.shutdown(wait=kind is None, cancel_futures=True))
    return pool


def _has_other_threads() -> bool:
    """A fork keeps none of them, so a library such as JAX would wait for its own for ever."""
    # Any progress bar leaves a monitor running, on which nothing depends.
    harmless = 1 + sum(isinstance(thread, TMonitor) for thread in threading.enumerate())
    if threading.active_count() > harmless or not os.path.isdir("/proc/self/task"):
        return True
    # NumPy's BLAS is safe, since it ends its threads before any fork. Let it, and count the rest.
    with warnings.catch_warnings(action="ignore"):
        if not (child := os.fork()):
            os._exit(0)
    with suppress(ChildProcessError):  # if the program ignores its children
        os.waitpid(child, 0)
    return len(os.listdir("/proc/self/task")) > harmless


def _users_modules() -> list[ModuleType]:
    """Those not installed. Imported afresh, they would lose what the user has since set in them."""
    installed = (
        *site.getsitepackages(),
        site.getusersitepackages(),
        sysconfig.get_path("stdlib"),
        os.path.dirname(os.path.dirname(__file__)),
    )
    folders = tuple(os.path.join(folder, "") for folder in installed)
    return [
        module
        for name, module in sys.modules.copy().items()
        if type(module) is ModuleType and name == module.__name__ != "__main__"
        if (file := str(vars(module).get("__file__"))).endswith(".py")
        if not file.startswith(folders)
    ]


def _pickled(cargo: Any, by_value: list[ModuleType]) -> bytes:
    import cloudpickle

    with ExitStack() as registered:
        already = cloudpickle.list_registry_pickle_by_value()
        for module in by_value:
            if module.__name__ not in already:
                cloudpickle.register_pickle_by_value(module)
                registered.callback(cloudpickle.unregister_pickle_by_value, module)
        return bytes(cloudpickle.dumps(cargo))


def _fresh_pool(size: int | None, cargo: bytes, cleanup: ExitStack) -> Executor:
    import loky

    pool: Executor = loky.ProcessPoolExecutor(
        size, initializer=_start_worker, initargs=(os.getpid(), cargo)
    )
    with ExitStack() as own:
        own.push(lambda kind, *_: pool.shutdown(kill_workers=kind is not None))  # type: ignore[call-arg]
        pool.submit(_unload).result()  # what was pickled may yet fail to load
        cleanup.push(own.pop_all())
    return pool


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
