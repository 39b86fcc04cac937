"""The same cycle, with our problems, formulas and `fmincon` compiled by Numba from their source.

Compiled arithmetic is not Python's: 10**-2 is 0 there. So a user's code never comes here.
"""

import inspect
import math
from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, TypeVar

import joblib
import numba
import numpy as np
import scipy
from numba import float64, int64, typed, types
from numba.extending import register_jitable
from scipy.optimize import OptimizeResult

from ffm import earlier, filled, formulas, interior_point, problems, twenty
from ffm.filled import Filled
from ffm.notation import Array, Function, Rng
from ffm.problems import Problem
from ffm.solver.paper.parts import PHASE_AFTER
from ffm.solver.paper.settings import OUR_FMINCON, Settings
from ffm.status import Status, Stop
from ffm.trace import Kind, Step, Trace

Jitted = TypeVar("Jitted")
POINT = float64[::1]
OF_F = types.FunctionType(float64(POINT))
OF_P = types.FunctionType(float64(POINT, float64, POINT, float64, float64, float64))
MODULES = earlier, filled, formulas, interior_point, problems, twenty
OPTIONS = {field.name for field in fields(Settings)} - {"sample"} | {"maxfun", "target"}
BEST, MAXFUN, TARGET, REFUSED, GRADIENTS, MET_LOWER = range(6)  # places in a run's array of numbers


def digest(files: Iterable[Path]) -> str:
    versions = np.__version__, scipy.__version__, numba.__version__
    return str(joblib.hash([versions, [file.read_bytes() for file in files]]))[:12]


CODE = digest(map(Path, [__file__, *map(inspect.getfile, MODULES)]))
jitable: Callable[[Jitted], Jitted] = register_jitable(error_model="numpy")  # so 1/0 is infinite
for module in MODULES:
    for _, function in inspect.getmembers(module, inspect.isfunction):
        if function.__module__ == module.__name__:
            jitable(function)


def takes(options: dict[str, Any]) -> bool:
    return options.keys() <= OPTIONS and options.get("solver", OUR_FMINCON) == OUR_FMINCON


def _jit(function: Any, *signature: Any) -> Any:
    """Numba's cache tells functions apart by name, and misses edits to the ones that they call."""
    function.__qualname__ = f"{function.__name__.strip('<>')}_{_identity(function)}"
    return numba.njit(*signature, cache=True, error_model="numpy")(function)


def _identity(function: Any) -> str:
    """Of its code and all that it closes over. An inner helper is named and registered too."""
    parts = [CODE, function.__module__, function.__code__.co_firstlineno]
    for value in inspect.getclosurevars(function).nonlocals.values():
        if inspect.isfunction(value) and "<" in value.__qualname__:
            value.__qualname__ = f"inner_{_identity(value)}"
            jitable(value)
        parts.append(value.__qualname__ if inspect.isfunction(value) else value)
    return str(joblib.hash(parts))[:12]


@cache
def _boxed(function: Any, kind: Any) -> Any:
    """In a list of one, which Numba takes as an argument far faster than a bare function."""
    box = typed.List.empty_list(kind)
    box.append(_jit(function, kind.signature))
    return box


_settings = lru_cache(Settings)  # checking them takes as long as a short run


@cache
def _with_rho(formula: Any) -> Callable[..., float]:
    if "rho" in inspect.signature(formula).parameters:
        return lambda x, fx, x_star, f_star, r, rho: formula(x, fx, x_star, f_star, r, rho)
    return lambda x, fx, x_star, f_star, r, _: formula(x, fx, x_star, f_star, r)


@_jit
def _new_log() -> Any:
    return typed.Dict.empty(int64, float64)


@_jit
def _values_in(log: Any) -> Array:
    return np.array(list(log.values()))


@jitable
def _key(x: Array) -> int:
    key = 0
    for bits in x.view(np.int64):
        key = hash((key, bits))
    return key


@jitable
def _height(x: Array, log: Any, numbers: Array, best_x: Array, f: Any, P: Any, at: Any) -> float:
    """P(x), or f(x) if r is 0. No point is paid for twice. Past a limit, the solver gets NaN."""
    key = _key(x)
    if key in log:
        fx = log[key]
    else:
        if len(log) >= numbers[MAXFUN] or numbers[BEST] <= numbers[TARGET]:
            numbers[REFUSED] = 1
            return math.nan
        log[key] = fx = f(x)
        if fx < numbers[BEST]:
            numbers[BEST], best_x[:] = fx, x
    x_star, f_star, r, rho = at
    if r and fx < f_star:
        numbers[MET_LOWER] = 1
    return float(P(x, fx, x_star, f_star, r, rho) if r else fx)


@jitable
def _gradient(h: Any, x: Array, hx: float, low: Array, high: Array, args: Any) -> Array:
    args[1][GRADIENTS] += 1
    return interior_point.differences(h, x, hx, low, high, args)


@_jit
def _heights(
    points: Array, log: Any, numbers: Array, best_x: Array, f: Any, P: Any, at: Any
) -> Any:
    heights = [_height(x.copy(), log, numbers, best_x, f[0], P[0], at) for x in points]
    return np.array(heights), len(log)


@_jit
def _descend(
    x: Any, box: Any, limits: Any, log: Any, numbers: Any, best_x: Any, f: Any, P: Any, at: Any
) -> Any:
    """Its arguments are not in one tuple, whose type Numba would work out at every call."""
    (low, high), (reach, most) = box, limits
    args = log, numbers, best_x, f[0], P[0], at
    end = interior_point.descend(_height, x, low, high, reach, _gradient, most, args)
    return end, log.get(_key(end), math.nan), len(log)


class Run:
    """It stands for `ffm.minimize` and its `Parts`. Its trace has no samples, starts or paths."""

    def __init__(self, problem: Problem, options: dict[str, Any], rng: Rng) -> None:
        options = dict(options)
        maxfun, target = options.pop("maxfun", None) or math.inf, options.pop("target", None)
        self._numbers = np.array([math.inf, maxfun, target, 0, 0, 0], float)  # None becomes NaN
        self._settings, self._rng = _settings(**options), rng
        self._trace = Trace(np.array(problem.bounds, dtype=float))
        self._low, self._high = self._trace.bounds.T.copy()
        self._log, self._best_x, self.filled = _new_log(), self._low.copy(), self._settings.formula
        functions = _boxed(problem.formula, OF_F), _boxed(_with_rho(self.filled), OF_P)
        self._parts = self._log, self._numbers, self._best_x, *functions
        self._phase, self._nfev = "sample", 0
        self._end, self._f_end = self._low, math.nan  # of the latest descent

    def result(self) -> OptimizeResult:
        """Of one more search. The evaluations of any earlier ones still count."""
        trace, self._phase = self._trace, "sample"
        try:
            self._settings.search(self, self._low, self._high, self._rng).run()
            step = trace.answer(self._settings.keep_best)
            x, fun = step.x, step.fun
        except Stop:
            x, fun = self._best_x, self._numbers[BEST]
        lowest = np.minimum.accumulate(_values_in(self._log))
        records = np.flatnonzero(np.diff(lowest, prepend=math.inf)).tolist()
        trace.improvements = [(i + 1, float(lowest[i])) for i in records]
        counts = {"nfev": self._nfev, "nit": len(trace.of_kind("minimum"))}
        best = {"best_x": self._best_x, "best_fun": lowest[-1]}
        counts["met_lower"] = bool(self._numbers[MET_LOWER])
        return OptimizeResult(x=x, fun=fun, trace=trace, **best, **counts)

    def f(self, x: Array) -> float:
        return self._f_end if x is self._end else float(self.values(self.f, x[None])[0])

    def values(self, h: Function, points: Array) -> Array:
        heights, nfev = _heights(points, *self._parts, self._at(h))
        self._count(nfev)
        return np.asarray(heights)

    def solver(self, h: Function, x: Array, low: Array, high: Array) -> Array:
        limits = float(self._settings.reach), float(self._settings.descent_maxfun)
        self._numbers[GRADIENTS] = 0
        self._end, self._f_end, nfev = _descend(x, (low, high), limits, *self._parts, self._at(h))
        self._trace.solver_steps[self._phase] += max(int(self._numbers[GRADIENTS]) - 1, 0)
        self._count(nfev)
        return np.asarray(self._end)

    def record(self, kind: Kind, x: Array, *_: Any) -> None:
        if kind not in ("sample", "start"):
            self._trace.steps.append(Step(kind, x, self.f(x), self._nfev))
        self._phase = PHASE_AFTER.get(kind, self._phase)

    def _at(self, h: Function) -> tuple[Array, float, float, float]:
        if isinstance(h, Filled):
            return h.x_star, h.f_star, h.r, float(self._settings.rho or 0)
        return self._low, 0.0, 0.0, 0.0

    def _count(self, nfev: int) -> None:
        self._trace.calls[self._phase] += nfev - self._nfev
        self._nfev, numbers = nfev, self._numbers
        if numbers[REFUSED] or numbers[BEST] <= numbers[TARGET]:
            raise Stop(Status.MAXFUN if numbers[REFUSED] else Status.TARGET_REACHED)
