"""The cycle's local solver, with every evaluation of f made through the `Objective`."""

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

CUT_OFF = (
    "The last descent of f reached the local solver's limit on evaluations or steps, so it may "
    "have stopped short of a minimum."
)


class Descents:
    def __init__(self, objective: Objective, settings: Settings) -> None:
        self.objective, self._settings = objective, settings
        self.path: list[Array] = []  # the points that the latest descent tried

    def __call__(self, h: Function, x: Array, low: Array, high: Array) -> Array:
        self.path, solver = [], self._settings.solver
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
        values = self.objective.batch(points)
        if isinstance(h, Filled):
            return np.array([h.given(*pair) for pair in zip(points, values.tolist(), strict=True)])
        return values

    def _try(self, h: Function, x: Array) -> float:
        self.path.append(x)
        return h(x)

    def _gradient(self, h: Function, x: Array, hx: float) -> Array:
        """The user's gradient of f if it is finite, and otherwise fmincon's differences."""
        objective, box = self.objective, self.objective.box
        is_given = objective.has_gradient and not isinstance(h, Filled) and hx < math.inf
        if is_given and np.isfinite(slopes := objective.user_gradient(x)).all():
            return slopes
        if not objective.many:
            return interior_point.differences(h, x, hx, box.lower, box.upper)
        ends = list(map(interior_point.nudged, x.tolist(), box.lower.tolist(), box.upper.tolist()))
        np.fill_diagonal(points := np.tile(x, (len(x), 1)), ends)
        return np.asarray((self.values(h, points) - hx) / (ends - x))

    def _by_our_fmincon(self, h: Function, x: Array, low: Array, high: Array) -> Array:
        objective, most = self.objective, self._settings.descent_maxfun
        taken = 0  # gradients

        def gradient(_: Function, y: Array, hy: float, *__: Any) -> Array:
            nonlocal taken
            slopes = self._gradient(h, y, hy)
            objective.trace.solver_steps[objective.phase] += taken > 0  # the first follows no step
            taken += 1
            return slopes

        value = partial(self._try, h)
        end = interior_point.descend(value, x, low, high, self._settings.reach, gradient, most)
        if not isinstance(h, Filled):
            cut_off = len(self.path) + taken * len(x) > most or taken > interior_point.MOST_STEPS
            (objective.remarks.add if cut_off else objective.remarks.discard)(CUT_OFF)
        return end

    def _by_scipy(self, h: Function, value: Function, x: Array, low: Array, high: Array) -> Any:
        """With SciPy's own defaults."""

        def gradient(y: Array) -> Array:
            return self._gradient(h, y := np.clip(y, low, high), h(y))

        jac = gradient if self.objective.has_gradient and not isinstance(h, Filled) else None
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="scipy.optimize")
            end = minimize(value, x, (), self._settings.solver, jac, bounds=Bounds(low, high))
        self.objective.trace.solver_steps[self.objective.phase] += end.get("nit", 0)
        return x if np.isnan(end.x).any() else end.x


def _as_point(what: str, given: Any, like: Array) -> Array:
    if type(given) is np.ndarray and given.shape == like.shape and given.dtype == float:
        return given
    with suppress(ValueError):
        return checks.reals(what, given).reshape(like.shape)
    raise ValueError(f"{what} must be a point of shape {like.shape}, not {given!r}")
