"""The parts of the cycle, with every evaluation of f made through the `Objective`."""

import math
import warnings
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from ffm import interior_point
from ffm.filled import Filled
from ffm.notation import Array, Function
from ffm.solver.core import checks
from ffm.solver.core.objective import Objective
from ffm.solver.paper.settings import OUR_FMINCON, Settings
from ffm.trace import Kind

PHASE_AFTER = {"start": "local", "minimum": "filled", "escape": "sample"}
SMALL_STEP = 0.005  # of the box: an escape so short shows that the descent had only stalled
CUT_OFF = (
    "The last descent of f reached the local solver's limit on evaluations or steps, so it may "
    "have stopped short of a minimum."
)


class NothingFinite(Exception):
    """In Step 2's sample."""


class Parts:
    def __init__(self, objective: Objective, settings: Settings) -> None:
        self.f, self._settings, self._formula = objective, settings, settings.bound_formula
        self.filled = self._formula if settings.filled is None else self._user_s_formula
        self._path: list[Array] = []  # the points that the latest descent tried
        self._minimum = 0, objective.box.lower, math.inf  # its place in the trace, x* and f(x*)

    def solver(self, h: Function, x: Array, low: Array, high: Array) -> Array:
        self._path, solver = [], self._settings.solver
        if solver == OUR_FMINCON:
            return self._by_our_fmincon(h, x, low, high)

        def value(y: Any) -> float:  # a point outside the box counts as the nearest one inside
            y = _as_point("what solver passes to h", y, x)
            return self._try(h, np.fmin(np.fmax(y, low), high))

        solve = solver if callable(solver) else partial(self._by_scipy, h)
        end = solve(value, x.copy(), low.copy(), high.copy())
        end = end["x"] if isinstance(end, dict) and "x" in end else end  # as SciPy's results are
        if np.isnan(answer := _as_point("what solver returns", end, x)).any():
            raise ValueError(f"what solver returns must be a point without NaN, not {end!r}")
        return np.clip(answer, low, high)

    def values(self, h: Function, points: Array) -> Array:
        """At each row, from one batch of evaluations."""
        values = self.f.batch(points)
        if isinstance(h, Filled):
            return np.array([h.given(*pair) for pair in zip(points, values.tolist(), strict=True)])
        return values

    def record(self, kind: Kind, x: Array, points: Any = None, size: Any = None) -> None:
        objective, fx = self.f, self.f(x)  # which it remembers
        if objective.best == math.inf:
            raise NothingFinite
        if kind in ("escape", "dead end"):
            points = np.array(self._path or [x])
        objective.record(kind, x, fx, points, size)
        objective.phase = PHASE_AFTER.get(kind, objective.phase)
        place, x_star, f_star = self._minimum
        is_close = kind == "escape" and (abs(x - x_star) <= SMALL_STEP * objective.box.width).all()
        if is_close and fx < f_star:
            objective.doubted.add(place)
        if kind == "minimum":
            self._minimum = len(objective.trace.steps) - 1, x, fx
            objective.end_iteration()

    def _user_s_formula(self, x: Array, fx: float, x_star: Array, f_star: float, r: float) -> float:
        """It gets copies of whole points, and its NaN is worse than any number, as f's is."""
        value = self._formula(self.f.box.to_user(x), fx, self.f.box.to_user(x_star), f_star, r)
        return checks.height(value, "filled")

    def _try(self, h: Function, x: Array) -> float:
        self._path.append(x)
        return h(x)

    def _gradient(self, h: Function, x: Array, hx: float) -> Array:
        """The user's gradient of f if it is finite, and otherwise fmincon's differences."""
        objective, box = self.f, self.f.box
        is_given = objective.jac and h is objective and hx < math.inf
        if is_given and np.isfinite(slopes := objective.user_gradient(x)).all():
            return slopes
        if not objective.many:
            return interior_point.differences(h, x, hx, box.lower, box.upper)
        ends = list(map(interior_point.nudged, x.tolist(), box.lower.tolist(), box.upper.tolist()))
        np.fill_diagonal(points := np.tile(x, (len(x), 1)), ends)
        return np.asarray((self.values(h, points) - hx) / (ends - x))

    def _by_our_fmincon(self, h: Function, x: Array, low: Array, high: Array) -> Array:
        objective, most, taken = self.f, self._settings.descent_maxfun, 0  # gradients

        def gradient(_: Function, y: Array, hy: float, *__: Any) -> Array:
            nonlocal taken
            slopes = self._gradient(h, y, hy)
            objective.trace.solver_steps[objective.phase] += taken > 0  # the first follows no step
            taken += 1
            return slopes

        value = partial(self._try, h)
        end = interior_point.descend(value, x, low, high, self._settings.reach, gradient, most)
        if h is objective:
            cut_off = len(self._path) + taken * len(x) > most or taken > interior_point.MOST_STEPS
            (objective.remarks.add if cut_off else objective.remarks.discard)(CUT_OFF)
        return end

    def _by_scipy(self, h: Function, value: Function, x: Array, low: Array, high: Array) -> Any:
        """With SciPy's own defaults."""

        def gradient(y: Array) -> Array:
            return self._gradient(h, y := np.clip(y, low, high), h(y))

        jac = gradient if self.f.jac and h is self.f else None
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="scipy.optimize")
            end = minimize(value, x, (), self._settings.solver, jac, bounds=Bounds(low, high))
        self.f.trace.solver_steps[self.f.phase] += end.get("nit", 0)
        return x if np.isnan(end.x).any() else end.x


def _as_point(what: str, given: Any, like: Array) -> Array:
    if type(given) is np.ndarray and given.shape == like.shape and given.dtype == float:
        return given
    with suppress(ValueError):
        return checks.reals(what, given).reshape(like.shape)
    raise ValueError(f"{what} must be a point of shape {like.shape}, not {given!r}")
