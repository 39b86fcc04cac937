"""Argument checks whose errors name the argument."""

import math
from collections import deque
from collections.abc import Callable, Collection
from numbers import Integral, Real
from reprlib import repr as brief
from typing import Any

import numpy as np

from ffm.notation import Array


def real(name: str, value: Any, *, above: float = -math.inf, least: float = -math.inf) -> float:
    # The abstract class comes last, as it is slow. NumPy counts its durations as integers.
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, float | int | Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{name} must be finite, not {value}")
    if number <= above:
        raise ValueError(f"{name} must be greater than {above:g}, not {value}")
    if number < least:
        raise ValueError(f"{name} must be at least {least:g}, not {value}")
    return number


def count(name: str, value: Any, *, least: int = 1) -> int:
    """A whole number. Floats such as 1e4 pass, as they do in SciPy."""
    number = real(name, value)
    if number < least or not number.is_integer():
        raise ValueError(f"{name} must be a whole number from {least} up, not {value}")
    return int(value) if isinstance(value, Integral) else int(number)


def flag(name: str, value: Any) -> bool:
    """0 and 1 pass, as they do in SciPy."""
    if not isinstance(value, np.bool_ | Integral) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def limit(name: str, value: Any, check: Callable[..., float] = count, **range_: float) -> float:
    """None and infinity both mean no limit."""
    unlimited = value is None or (isinstance(value, Real) and value == math.inf)
    return math.inf if unlimited else check(name, value, **range_)


def one_of(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}; not {value!r}")


def reals(name: str, value: Any) -> Array:
    """A new float array, with NaN for what is masked.

    NumPy alone would read the data under a mask, None as NaN, "1" as 1, a duration as its count
    of ticks and a complex number as its real part.
    """
    try:
        return _floats(value)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be made of real numbers, not {brief(value)}") from None


def coordinates(name: str, value: Any, hint: str = "") -> Array:
    """NumPy would drop their units, and read (5 ms, 20 s) as (5, 20)."""
    if _has_units(value):
        raise ValueError(
            f"{name} must be plain numbers, without units: convert them to the units that func "
            f"expects, and pass the magnitudes. Got {brief(value)}"
        )
    return np.atleast_1d(reals(name + hint, value))


def _has_units(value: Any) -> bool:
    if isinstance(value, list | tuple | deque):
        return any(map(_has_units, value))
    if isinstance(value, float | int | str) or value is None:
        return False
    # A table gives its columns as attributes, so only an array's own are believed.
    holder = value if isinstance(value, np.ndarray) else type(value)
    for attribute in ("units", "unit"):  # the second is Astropy's
        if hasattr(holder, attribute) and (units := getattr(value, attribute)) is not None:
            return str(units) not in ("", "dimensionless", "1.0 dimensionless")
    array = np.asarray(value)
    return array.dtype == object and array.ndim > 0 and _has_units(array.tolist())


def height(returned: Any, of: str = "the objective") -> float:
    """A function's value, with NaN as +inf."""
    if not isinstance(returned, float):
        returned = reals(f"{of}'s value, a scalar,", returned)
        if returned.size != 1:
            raise ValueError(f"{of} must return a scalar, not an array of shape {returned.shape}")
        returned = returned.item()
    return float(returned) if returned < math.inf else math.inf


def gradient(returned: Any, n: int) -> Array:
    array = reals("the gradient from jac", returned).ravel()
    if len(array) != n and returned is not np.ma.masked:
        raise ValueError(f"the gradient from jac must have {n} entries, not {len(array)}")
    return array if len(array) == n else np.full(n, math.nan)


def _floats(value: Any) -> Array:
    if isinstance(value, list | tuple):  # item by item, since asarray drops the items' masks
        return np.array([item if isinstance(item, float) else _floats(item) for item in value])
    if isinstance(value, bytearray):
        raise TypeError
    array = np.asanyarray(value)
    if (mask := getattr(array, "mask", None)) is not None:
        data = np.asarray(getattr(array, "unmasked", array))  # the attribute is Astropy's
        return np.where(mask, np.nan, _floats(np.where(mask, 0, data)))
    if array.dtype.kind in "biuf":
        return np.array(array, dtype=float)
    if array.dtype.kind != "O":
        raise TypeError
    if array.ndim == 0 and array.item() is value:  # a Fraction, a Decimal, a very large int
        return np.array(float(value))
    return _floats(list(array.flat)).reshape(array.shape)
