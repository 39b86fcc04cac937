"""A user's function and bounds, from the text given to `make solve` or `make compare`."""

import ast
import importlib
import json
import math
import operator
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

import ffm
from ffm.notation import Array
from ffm.problems import PROBLEMS
from study.files import UsageError
from study.neighbours import Neighbours, is_taken

MOST_VARIABLES = 10_000
CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "e": math.e, "inf": math.inf}
ARITHMETIC: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


class Loaded:
    """A user's function. It travels to a worker as its address, and is loaded again there."""

    def __init__(self, text: str, setting: str) -> None:
        self._address, self.__wrapped__ = (text, setting), _load(text, setting)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.__wrapped__(*arguments, **named)

    def __reduce__(self) -> tuple[Any, ...]:
        return Loaded, self._address

    def __repr__(self) -> str:
        return self._address[0]


def load_function(text: str, setting: str = "FUNCTION") -> Callable[..., Any]:
    """From "module:name" or "path/to/file.py:name"."""
    return _load(text, setting) if text.startswith(("ffm.", "study.")) else Loaded(text, setting)


def load_functions(text: str) -> dict[str, Callable[..., Any]]:
    """By name, from a list with commas. A comma in a file's path does not divide it."""
    addresses = [each.strip() for each in re.findall(r"(.+?(?::\w+\s*(?=,)|$)),?", text)]
    names = [address.rpartition(":")[2] for address in addresses]
    if len(set(names)) < len(names):
        names = [f"{name} {k}" for k, name in enumerate(names, 1)]
    return {
        name: load_function(each, "FILLED") for name, each in zip(names, addresses, strict=True)
    }


@cache
def _load(text: str, setting: str) -> Callable[..., Any]:
    place, _, name = text.strip().rpartition(":")
    if not place or not name:
        raise UsageError(f"{setting} must be module:name or file.py:name, not {text!r}")
    path = Path(place).expanduser()
    is_file = path.suffix.lower() == ".py"
    neighbours = Neighbours(path.parent.resolve() if is_file else Path.cwd())
    sys.argv = [place]  # a script that reads its arguments must not be given ours
    try:
        module = (
            _import_file(path) if is_file else importlib.import_module(neighbours.full_name(place))
        )
    except SystemExit as error:
        raise UsageError(
            f"{setting}: cannot load {place!r}: {one_line(error)}. It exits as it is imported: "
            'put the code that runs it as a script under `if __name__ == "__main__":`'
        ) from None
    except Exception as error:
        raise UsageError(f"{setting}: cannot load {place!r}: {one_line(error)}") from None
    function: Callable[..., Any] | None = getattr(module, name, None)
    if not callable(function):
        raise UsageError(f"{setting}: {place!r} has no function named {name!r}")
    return function


@cache
def _import_file(path: Path) -> ModuleType:
    """Python itself refuses UTF-16, which is what PowerShell writes."""
    raw = path.read_bytes()
    encoding = json.detect_encoding(raw)
    code = compile(raw if encoding.startswith("utf-8") else raw.decode(encoding), path, "exec")
    # A process pool finds a function through sys.modules, where no other module may be displaced.
    name = path.stem.replace(".", "_")
    while name in sys.modules or is_taken(name, path):
        name += "_"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path.resolve())
    exec(code, vars(module))
    return module


def chosen_problems(text: str, known: list[str]) -> list[str]:
    """From a list such as "1, 4, 9 (n=3)". A bare number stands for all of its known cases."""
    chosen = []
    for word in filter(None, text.replace(" ", "").split(",")):
        exact = [name for name in PROBLEMS if name.replace(" ", "") == word]
        if not (found := exact or [name for name in known if name.split()[0] == word]):
            raise UsageError(f"PROBLEMS must be among {', '.join(PROBLEMS)}; not {word!r}")
        chosen += found
    return list(dict.fromkeys(chosen))


def parse_bounds(text: str) -> Array:
    """From pairs as in Python, such as "[(-pi, pi)] * 2 + [(0, 1)]". Nothing is executed."""
    try:
        pairs = _value(ast.parse(text.strip().replace("−", "-"), mode="eval").body)
        ffm.minimize(lambda _: -math.inf, pairs)  # which checks them, and ends at once
        return np.array(pairs)
    except (SyntaxError, TypeError, RecursionError):
        raise UsageError(
            f"BOUNDS must look like [(-5, 5), (0, 10**6)] or [(-pi, pi)] * 3, not {text!r}"
        ) from None
    except (ValueError, ArithmeticError) as error:
        raise UsageError(f"BOUNDS: {error}") from None


def _value(node: ast.expr) -> Any:
    match node:
        case ast.Constant(int() | float() as number):
            return float(number)
        case ast.Name(name) | ast.Attribute(ast.Name("np" | "numpy" | "math"), name) if (
            name in CONSTANTS
        ):
            return CONSTANTS[name]
        case ast.List(items) | ast.Tuple(items):
            return [_value(item) for item in items]
        case ast.UnaryOp(sign, operand) if type(sign) in ARITHMETIC:
            return ARITHMETIC[type(sign)](_value(operand))
        case ast.BinOp(left, sign, right) if type(sign) in ARITHMETIC:
            match _value(left), sign, _value(right):
                case (list(items), ast.Mult(), float(k)) | (float(k), ast.Mult(), list(items)):
                    if not k.is_integer():
                        raise TypeError
                    if _numbers_in(items) * k > 2 * MOST_VARIABLES:
                        raise ValueError(f"the limit is {MOST_VARIABLES:,} variables")
                    return items * int(k)
                case first, _, second:
                    return ARITHMETIC[type(sign)](first, second)
    raise TypeError


def _numbers_in(value: Any) -> int:
    return max(sum(map(_numbers_in, value)), 1) if isinstance(value, list) else 1


def one_line(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())
