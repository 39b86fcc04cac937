"""A user's function and bounds, from the text given to `make solve`."""

import ast
import importlib
import runpy
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import ffm
from ffm.core.box import read_bounds
from ffm.core.checks import Array
from ffm.study.errors import UsageError


def load_function(text: str) -> Callable[..., Any]:
    """From "module:name" or "path/to/file.py:name"."""
    place, _, name = text.strip().rpartition(":")
    if not place or not name:
        raise UsageError(f"FUNCTION must be module:name or file.py:name, not {text!r}")
    path = Path(place).expanduser()
    # As when Python runs a script, the files beside it can be imported.
    sys.path.append(str(path.parent.resolve() if path.suffix == ".py" else Path.cwd()))
    try:
        if path.suffix == ".py":
            names = runpy.run_path(str(path), run_name=path.stem)
        else:
            names = vars(importlib.import_module(place))
    except Exception as error:
        raise UsageError(f"FUNCTION: cannot load {place!r}: {_one_line(error)}") from None
    function: Callable[..., Any] | None = names.get(name)
    if not callable(function):
        raise UsageError(f"FUNCTION: {place!r} has no function named {name!r}")
    return function


def parse_bounds(text: str) -> Array:
    """From pairs written as in Python, such as "[(-5, 5)] * 2 + [(0, 1)]". Nothing is executed."""

    def value(node: ast.expr) -> Any:
        match node:
            case ast.BinOp(left, ast.Add(), right):
                return value(left) + value(right)
            case ast.BinOp(left, ast.Mult(), right):
                return value(left) * value(right)
        return ast.literal_eval(node)

    try:
        pairs = value(ast.parse(text.strip().replace("−", "-"), mode="eval").body)
    except (SyntaxError, TypeError, ValueError):
        raise UsageError(
            f"BOUNDS must look like [(-5, 5), (0, 1)] or [(-5, 5)] * 3, not {text!r}"
        ) from None
    try:
        return np.column_stack(read_bounds(pairs))
    except ValueError as error:
        raise UsageError(f"BOUNDS: {error}") from None


def check(function: str, bounds: str) -> None:
    """Load both and try one call, so that a mistake shows before any notebook starts."""
    f, box = load_function(function), parse_bounds(bounds)
    try:
        ffm.minimize(f, box, maxfun=1, rng=0)
    except Exception as error:
        problem = f"FUNCTION failed at a point of BOUNDS, with n = {len(box)}: {_one_line(error)}"
        raise UsageError(problem) from None


def _one_line(error: Exception) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())
