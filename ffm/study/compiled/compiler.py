"""Compile a plain function as it stands, once for all processes and for each state of the code."""

import hashlib
import inspect
import os
import pickle
import shutil
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, cast

import numba
from numba.extending import register_jitable

from ffm import filled, formulas, interior_point, problems, twenty
from ffm.solver.paper import terms
from ffm.study import earlier, variants
from ffm.study.compiled import surface
from ffm.study.output.files import SCRATCH
from ffm.study.output.locks import turn
from ffm.study.running import source

MODULES = earlier, filled, formulas, interior_point, problems, terms, twenty, variants, surface
OPTIONS = {"error_model": "numpy"}  # 1/0 is infinite, as in the plain code
KEPT = 3  # folders of compiled code, of which the latest used stay
_known: set[FunctionType] = set()
_one_thread = threading.Lock()  # a Dask worker has several, and Numba's settings are global


@cache
def compiled(function: Any, signature: Any) -> Callable[..., Any]:
    name = f"{function.__module__}-{function.__code__.co_firstlineno}"
    folder = _folder() / name
    # One process compiles it while any others wait, and they then load it.
    with _one_thread, turn(f"compiling-{name}"):
        for each in (function, surface.height):
            _register(each)
        try:
            return _loaded_or_compiled(function, signature, folder)
        except (EOFError, pickle.UnpicklingError):  # as after a power cut
            shutil.rmtree(folder)
            return _loaded_or_compiled(function, signature, folder)


def _loaded_or_compiled(function: Any, signature: Any, folder: Path) -> Callable[..., Any]:
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        # After an edit, the files no longer hold the code that this process runs.
        compile_it = numba.njit(signature, cache=not source.edited(), **OPTIONS)
        return cast(Callable[..., Any], compile_it(function))
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _folder() -> Path:
    """Numba notices an edit only in a function's own file, so each state of the code has one."""
    code = b"".join(Path(file).read_bytes() for file in (*map(inspect.getfile, MODULES), __file__))
    folder = SCRATCH / "compiled" / hashlib.sha256(code).hexdigest()[:16]
    with turn("compiled"):
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
        for old in sorted(folder.parent.iterdir(), key=os.path.getmtime)[:-KEPT]:
            shutil.rmtree(old, ignore_errors=True)
    return folder


def _register(function: Any) -> None:
    """Numba calls only those plain functions that it has been told of."""
    if function in _known:
        return
    if inspect.getmodule(function) not in MODULES:
        raise TypeError(f"add {function.__module__} to MODULES, or its edits would go unnoticed")
    _known.add(function)
    register_jitable(**OPTIONS)(function)
    names = function.__code__.co_names
    named = [function.__globals__.get(name) for name in names]
    named += [cell.cell_contents for cell in function.__closure__ or ()]
    modules = [each for each in named if isinstance(each, ModuleType)]
    for callee in named + [vars(module).get(name) for module in modules for name in names]:
        if isinstance(callee, FunctionType) and callee.__module__.startswith("ffm."):
            _register(callee)
