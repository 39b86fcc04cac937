"""Argument checks whose errors name the argument."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def real(name: str, value: Any, *, above: float = -math.inf, most: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, float | int | Real):  # the ABC is slow
        raise TypeError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, not {value}")
    if number <= above:
        raise ValueError(f"{name} must be greater than {above:g}, not {value}")
    if number > most:
        raise ValueError(f"{name} must be at most {most:g}, not {value}")
    return number


def count(name: str, value: Any, *, least: int = 1) -> int:
    """A whole number. Floats such as 1e4 pass, as they do in SciPy."""
    number = real(name, value)
    if number < least or not number.is_integer():
        raise ValueError(f"{name} must be a whole number from {least} up, not {value}")
    return int(value) if isinstance(value, Integral) else int(number)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}; not {value!r}")


def reals(name: str, value: Any) -> Array:
    """A new float array. NumPy alone would read None as NaN and "1" as 1."""
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O":
            return np.array([float(item) for item in array.flat]).reshape(array.shape)
        if array.dtype.kind in "biuf":
            return array.astype(float)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be made of real numbers, not {value!r}")
