"""What compiled code has in place of `Objective` and `Filled`: one h, which counts its calls.

Nothing of the algorithm is here. `descend` and `values` hand h to the paper's functions.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.experimental import structref
from numba.extending import lower_builtin, overload_method
from numba.typed import Dict

from ffm import interior_point
from ffm.notation import Array

REAL, WHOLE, POINT, ROWS = types.float64, types.int64, types.float64[::1], types.float64[:, ::1]
KEY = types.uint64
OF_F, OF_P = REAL(POINT), REAL(POINT, REAL, POINT, REAL, REAL, REAL)


@structref.register
class SurfaceType(types.StructRef):  # type: ignore[misc]
    pass


class Surface(structref.StructRefProxy):  # type: ignore[misc]
    pass


structref.define_boxing(SurfaceType, Surface)
SURFACE = SurfaceType(
    [
        ("f", types.FunctionType(OF_F)),
        ("formula", types.FunctionType(OF_P)),
        # Of the run
        ("rho", REAL),
        ("maxfun", REAL),
        ("target", REAL),
        ("calls", WHOLE),
        ("seen", types.DictType(KEY, REAL)),
        ("improvements", types.List(types.UniTuple(REAL, 2))),
        ("best_x", POINT),
        ("best", REAL),
        ("g_acted", types.boolean),
        ("p_failed", types.boolean),
        # Of P. If r is 0, h is f
        ("x_star", POINT),
        ("f_star", REAL),
        ("r", REAL),
        # Of the descent
        ("gradients", WHOLE),
        ("nudging", types.boolean),  # whether it is taking differences
        ("paid", types.boolean),  # and whether it has taken these very ones before
        ("lowest_x", POINT),  # of the points tried, less the differences
        ("lowest", REAL),
        ("leave_below", REAL),
    ]
)


def new(f: Any, formula: Any) -> Any:
    h = structref.new(SURFACE)
    h.f, h.formula = f, formula
    return h


def begin(h: Any, rho: float, maxfun: float, target: float) -> None:
    h.rho, h.maxfun, h.target = rho, maxfun, target
    h.seen, h.improvements = Dict.empty(KEY, REAL), [(0.0, math.inf)]
    h.calls, h.best, h.g_acted, h.p_failed = 0, math.inf, False, False
    h.nudging, h.leave_below = False, -math.inf


def values(h: Any, points: Array, x_star: Array, f_star: float, r: float) -> tuple[Array, int]:
    """h at each row, and the calls so far."""
    h.x_star, h.f_star, h.r = x_star, f_star, r
    heights = np.zeros(len(points))
    for i in range(len(points)):
        heights[i] = h(points[i])
    return heights, h.calls


def descend(
    h: Any,
    x: Array,
    low: Array,
    high: Array,
    x_star: Array,
    f_star: float,
    r: float,
    reach: float,
    damping: float,
    most_calls: float,
    leave_below: float,
) -> tuple[Array, float, Array, int, int]:
    """Its end, f there, the point tried at which f was lowest, its steps, and the calls so far."""
    h.x_star, h.f_star, h.r = x_star, f_star, r
    h.gradients, h.lowest_x, h.lowest, h.leave_below = 0, x, math.inf, leave_below
    end = interior_point.descend(h, x, low, high, reach, _gradient, damping, most_calls)
    if h.lowest < leave_below:
        end = h.lowest_x
    h.leave_below = -math.inf
    return end, _remembered(h, end), h.lowest_x, max(h.gradients - 1, 0), h.calls


def outcome(h: Any) -> tuple[Any, Array, bool, bool]:
    return [pair for pair in h.improvements][1:], h.best_x, h.g_acted, h.p_failed  # noqa: C416


def _gradient(h: Any, x: Array, hx: float, low: Array, high: Array, _: Any) -> Array:
    """Most calls are these. It is far quicker to remember them together than one by one."""
    key = ~_key(x)
    h.nudging, h.paid = True, key in h.seen
    h.seen[key] = 0.0
    slopes = interior_point.differences(h, x, hx, low, high)
    h.nudging = False
    h.gradients += h.best > h.target  # or the run has ended within this step
    return slopes


def height(h: Any, x: Array) -> float:
    """NaN ends a descent, so that is the answer once there is reason to leave."""
    if h.lowest < h.leave_below:
        return math.nan
    if h.nudging:
        fx = h.f(x) if h.paid else _counted(h, x)
    else:
        fx = _remembered(h, x)
        if fx < h.lowest:
            h.lowest_x, h.lowest = x, fx
    if not h.r:
        return float(fx)
    h.g_acted |= fx < h.f_star
    if h.lowest < h.leave_below:
        return math.nan
    value = h.formula(x, fx, h.x_star, h.f_star, h.r, h.rho)
    h.p_failed |= math.isnan(value) and not math.isnan(fx)
    return float(value)


def _remembered(h: Any, x: Array) -> float:
    """f(x). As in `Objective`, no point is paid for twice."""
    key = _key(x)
    if key not in h.seen:
        h.seen[key] = _counted(h, x)
    return float(h.seen[key])


def _counted(h: Any, x: Array) -> float:
    if h.calls >= h.maxfun or h.best <= h.target:
        return math.nan
    fx, h.calls = h.f(x), h.calls + 1
    if fx < h.best:
        h.best_x, h.best = x.copy(), fx
        h.improvements.append((float(h.calls), fx))
    return float(fx)


def _key(x: Array) -> Any:
    """A 64-bit hash stands for a point."""
    key = np.uint64(1)
    for bits in x.view(np.uint64):
        key = _mixed(_mixed(key ^ bits))
    return key


def _mixed(key: Any) -> Any:
    return (key ^ key >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)


# These two let compiled code write h(x), as the paper's files do.
@overload_method(SurfaceType, "__call__")
def _typed(h, x):  # type: ignore[no-untyped-def]
    return lambda h, x: height(h, x)


@lower_builtin(SurfaceType, SurfaceType, types.Array)  # type: ignore[untyped-decorator]
def _lowered(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    function = context.typing_context.resolve_value_type(height)
    typed = function.get_call_type(context.typing_context, signature.args, {})
    return context.get_function(function, typed)(builder, arguments)
