"""The cycle's descents and its trace, with every call of f made through the `Objective`."""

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
from ffm.solver.core import checks, gradients
from ffm.solver.core.objective import Objective
from ffm.solver.paper import terms
from ffm.solver.paper.scipy_solvers import SOLVERS
from ffm.solver.paper.settings import BOUNDED, STAND_IN, PaperSettings, Settings

AT_THE_EDGE = 0.99  # of the reach: a descent of SciPy's that gets so far goes on from there
# The most in one of SciPy's line searches. The larger r is, the narrower P's dip. With SciPy's
# usual 20 the search gives up short of it, and a large r would seem to do harm.
BACKTRACKS, BACKTRACKS_ON_P = 10, 100
MOST_TRIES_ON_P = 500  # with a very large r, SciPy's can creep along the dip for thousands
CUT_OFF = (
    "The last descent of f reached the local solver's limit on calls or steps, so it may have "
    "stopped short of a minimum."
)


class _Left(Exception):
    """Ends a descent at the point that it carries."""


class Descents:
    """The local solver of the settings. The study changes the attributes for other readings."""

    def __init__(self, objective: Objective, settings: Settings) -> None:
        self.objective, self._solver, self.reach = objective, settings.solver, settings.reach
        self._as_it_stands = isinstance(settings, PaperSettings)  # a solver of SciPy's
        self._most_calls = settings.descent_maxfun
        self.path: list[Array] = []  # the points that the latest descent tried, less differences
        self.leaves_when_lower = False  # a descent of P, at its first point lower than x*
        self.filled_gradient: terms.FilledGradient | None = None  # else it takes differences
        if settings.filled is None and settings.solver != STAND_IN:
            self.filled_gradient = terms.gradient_of(terms.SIGNS[settings.term], settings.rho)

    def __call__(self, h: Function, x: Array, low: Array, high: Array) -> Array:
        self.path = []
        try:
            if callable(self._solver):
                return self._by_user(self._solver, h, x, low, high)
            if self._solver == STAND_IN:
                return self._by_stand_in(h, x, low, high)
            if self._as_it_stands:
                return self._by_user(partial(self._scipy, isinstance(h, Filled)), h, x, low, high)
            return self._by_scipy(h, x)
        except _Left as left:
            return np.asarray(left.args[0])

    def values(self, h: Function, points: Array) -> Array:
        """At each row, from one batch of calls."""
        values = self.objective.batch(points)
        if isinstance(h, Filled):
            return np.array([h.given(*pair) for pair in zip(points, values.tolist(), strict=True)])
        return values

    def _height(self, h: Function, x: Array, fx: float) -> float:
        """Of a point that the solver tries."""
        self.path.append(x)
        if not isinstance(h, Filled):
            return fx
        if self.leaves_when_lower and fx < h.f_star:
            raise _Left(x)
        return h.given(x, fx)

    def _count_steps(self, steps: int) -> None:
        self.objective.trace.solver_steps[self.objective.phase] += steps

    def _by_stand_in(self, h: Function, x: Array, low: Array, high: Array) -> Array:
        """Like fmincon it ends at its last step, which need not be the lowest point tried."""
        objective = self.objective
        exact = self.filled_gradient if isinstance(h, Filled) else objective.has_gradient
        taken = 0  # gradients

        def value(y: Array) -> float:
            return self._height(h, y, objective(y))

        def gradient(_: Function, y: Array, hy: float, low: Array, high: Array, __: Any) -> Array:
            nonlocal taken
            if exact:
                slopes = self._gradient(h, y, objective(y))
            elif objective.many:
                slopes = self._differences_at_once(h, y, hy)
            else:
                slopes = interior_point.differences(h, y, hy, low, high)
            self._count_steps(taken > 0)  # the first follows no step
            taken += 1
            return slopes

        end = interior_point.descend(value, x, low, high, self.reach, gradient, self._most_calls)
        if not isinstance(h, Filled):
            calls = len(self.path) + taken * len(x)
            cut_off = calls > self._most_calls or taken > interior_point.MOST_STEPS
            (objective.remarks.add if cut_off else objective.remarks.discard)(CUT_OFF)
        return end

    def _differences_at_once(self, h: Function, x: Array, hx: float) -> Array:
        box, points = self.objective.box, np.tile(x, (len(x), 1))
        ends = list(map(interior_point.nudged, x.tolist(), box.lower.tolist(), box.upper.tolist()))
        np.fill_diagonal(points, ends)
        return np.asarray((self.values(h, points) - hx) / (ends - x))

    def _gradient(self, h: Function, x: Array, fx: float) -> Array:
        of_f = partial(gradients.gradient, self.objective, x, fx)
        if not isinstance(h, Filled):
            return of_f()
        if (height := h.given(x, fx)) == math.inf:
            return np.zeros(len(x))
        if self.filled_gradient:
            return self.filled_gradient(h, x, fx, of_f)
        steps = gradients.forward_steps(self.objective, x)
        slopes = (self.values(h, x + np.diag(steps)) - height) / steps
        return np.where(np.isfinite(slopes), slopes, 0)

    def _by_scipy(self, h: Function, x: Array) -> Array:
        """It ends at the lowest point that it tried."""
        objective, box, on_P = self.objective, self.objective.box, isinstance(h, Filled)
        height = first_height = h(x)
        latest = x, math.nan

        def value(y: Array) -> float:
            nonlocal height, x, latest
            latest = (y := box.clip(y)), gradients.value_before_gradient(objective, y)
            if (level := self._height(h, *latest)) < height:
                height, x = level, y
            if on_P and len(self.path) >= MOST_TRIES_ON_P:
                raise _Left(x)
            # A finite wall makes the line search step back.
            return level if level < math.inf else 2 * first_height - height + 1

        def gradient(y: Array) -> Array:
            if not self.path or latest[0].tobytes() != y.tobytes():
                value(y)
            return self._gradient(h, *latest)

        reaches, backtracks = self.reach * box.width, BACKTRACKS_ON_P if on_P else BACKTRACKS
        while math.isfinite(height):
            start, first_height = x, height
            low, high = box.clip(start - reaches), box.clip(start + reaches)
            self._count_steps(SOLVERS[self._solver](value, gradient, start, low, high, backtracks))
            if (abs(x - start) <= AT_THE_EDGE * reaches).all():
                break
        return x

    def _scipy(self, on_P: bool, h: Function, x: Array, low: Array, high: Array) -> Any:
        """With SciPy's own defaults, and the user's gradient of f if it can take one."""
        objective = self.objective

        def gradient(y: Array) -> Array:
            return gradients.gradient(objective, y := np.clip(y, low, high), objective(y))

        jac = gradient if objective.has_gradient and BOUNDED[self._solver] and not on_P else None
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="scipy.optimize")
            end = minimize(h, x, method=self._solver, jac=jac, bounds=Bounds(low, high))
        self._count_steps(end.get("nit", 0))
        return x if np.isnan(end.x).any() else end.x

    def _by_user(self, solver: Any, h: Function, x: Array, low: Array, high: Array) -> Array:
        """A point outside the box counts as the nearest one inside."""

        def as_point(what: str, given: Any) -> Array:
            if type(given) is np.ndarray and given.shape == x.shape and given.dtype == float:
                return given
            with suppress(ValueError):
                return checks.reals(what, given).reshape(x.shape)
            raise ValueError(f"{what} must be a point of shape {x.shape}, not {given!r}")

        def value(given: Any) -> float:
            y = np.fmin(np.fmax(as_point("what solver passes to h", given), low), high)
            return self._height(h, y, self.objective(y))

        end = solver(value, x.copy(), low.copy(), high.copy())
        end = end["x"] if isinstance(end, dict) and "x" in end else end  # as SciPy's results are
        if np.isnan(answer := as_point("what solver returns", end)).any():
            raise ValueError(f"what solver returns must be a point without NaN, not {end!r}")
        return np.clip(answer, low, high)
