"""The one cycle, in Python, given compiled parts. It stands for `ffm.minimize` where it can."""

import math
import threading
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import types
from scipy.optimize import OptimizeResult

from ffm import interior_point
from ffm.filled import Filled
from ffm.notation import Array, Function
from ffm.problems import Problem
from ffm.solver.core.box import Box
from ffm.solver.paper.assembly import PHASE_AFTER, search_for
from ffm.solver.paper.settings import Settings
from ffm.status import Status, Stop
from ffm.study.compiled import surface
from ffm.study.compiled.compiler import compiled
from ffm.study.compiled.surface import OF_F, OF_P, POINT, REAL, ROWS, SURFACE
from ffm.study.own_formula import OwnFormula
from ffm.study.variants import Variant
from ffm.trace import Kind, Step, Trace

AT = POINT, REAL, REAL  # x*, f(x*) and r


@cache
def _entries() -> tuple[Any, ...]:
    return (
        compiled(surface.descend, (SURFACE, POINT, POINT, POINT, *AT, REAL, REAL, REAL, REAL)),
        compiled(surface.values, (SURFACE, ROWS, *AT)),
        compiled(surface.begin, (SURFACE, REAL, REAL, REAL)),
        compiled(surface.outcome, (SURFACE,)),
    )


@cache
def _surface(f: Callable[..., Any], formula: Callable[..., Any], _thread: int) -> Any:
    """Handing Numba a function is slow, so a thread's runs of each pair take turns with one."""
    P = formula.compiled if isinstance(formula, OwnFormula) else compiled(formula, OF_P)
    parts = compiled(f, OF_F), P
    return compiled(surface.new, (types.FunctionType(OF_F), types.FunctionType(OF_P)))(*parts)


@cache
def _box(*bounds: tuple[float, float]) -> Box:
    return Box(*np.array(bounds, dtype=float).T.copy())


class CompiledRun:
    """It does the work of `Objective` and `Descents`.

    Its trace has no samples or starts, and of a descent's points only that where f was lowest.
    """

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        variant: Variant,
        maxfun: float = math.inf,
        target: float = -math.inf,
    ) -> None:
        self._settings, self._variant, self._box = settings, variant, _box(*problem.bounds)
        self._descend, self._values, begin, self._outcome = _entries()
        self._h = _surface(problem.formula, settings.formula, threading.get_ident())
        begin(self._h, settings.rho or 2, maxfun, target)
        self.damping, self.leaves_when_lower = interior_point.DAMPING, False
        self._trace = Trace(np.array(problem.bounds, dtype=float))
        self._phase, self._calls, self._maxfun, self._target = "sample", 0, maxfun, target
        self._end, self._f_end, self._lowest = self._box.lower, math.nan, self._box.lower

    def search(self, rng: np.random.Generator) -> Status:
        """Raises `Stop` at the end of the descent in which it meets a limit."""
        parts = self._settings.formula, self._solve, self._at_rows, self._record
        search = search_for(self._settings, self._f, self._box.lower, self._box.upper, rng, *parts)
        self._variant.change(self._settings, search, self)
        return search.run()[1]

    def result(self, status: Status) -> OptimizeResult:
        improvements, x, g_acted, p_failed = self._outcome(self._h)
        self._trace.improvements = [(int(calls), value) for calls, value in improvements]
        cycles = len(self._trace.of_kind("minimum"))
        found = {"x": x, "fun": improvements[-1][1], "nfev": self._calls, "njev": 0, "nit": cycles}
        found |= {"g_acted": g_acted, "p_failed": p_failed}
        return OptimizeResult(found, status=status, trace=self._trace)

    def _f(self, x: Array) -> float:
        return self._f_end if x is self._end else float(self._at_rows(self._f, x[None])[0])

    def _at_rows(self, h: Function, points: Array) -> Array:
        heights, calls = self._values(self._h, points, *self._place(h))
        self._count(calls)
        return np.asarray(heights)

    def _solve(self, h: Function, x: Array, low: Array, high: Array) -> Array:
        leave_below = h.f_star if self.leaves_when_lower and isinstance(h, Filled) else -math.inf
        solver = self._settings.reach, self.damping, self._settings.descent_maxfun
        self._end, self._f_end, self._lowest, steps, calls = self._descend(
            self._h, x, low, high, *self._place(h), *solver, leave_below
        )
        self._trace.solver_steps[self._phase] += steps
        self._count(calls)
        if calls >= self._maxfun or not self._f_end > self._target:
            raise Stop(Status.MAXFUN if calls >= self._maxfun else Status.TARGET_REACHED)
        return np.asarray(self._end)

    def _place(self, h: Function) -> tuple[Array, float, float]:
        return (h.x_star, h.f_star, h.r) if isinstance(h, Filled) else (self._end, 0.0, 0.0)

    def _count(self, calls: int) -> None:
        self._trace.calls[self._phase] += calls - self._calls
        self._calls = calls

    def _record(
        self, kind: Kind, x: Array, points: Array | None = None, size: float | None = None
    ) -> None:
        if kind not in ("sample", "start"):
            step = Step(kind, x, self._f(x), self._calls, self._lowest[None], size)
            self._trace.steps.append(step)
        self._phase = PHASE_AFTER.get(kind, self._phase)
