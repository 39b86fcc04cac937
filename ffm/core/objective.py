"""The one door to the user's function: it keeps the box, the budget, the count and the best."""

import math
from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np

from ffm.core import checks
from ffm.core.box import Box
from ffm.core.checks import Array
from ffm.status import Status, Stop
from ffm.trace import Kind, Step, Trace

ROOT_EPS = math.sqrt(np.finfo(float).eps)
MOST_REDRAWS = 1000  # for each variable: points drawn in search of a first finite value


class Objective:
    """Takes points in the box's search space. NaN comes back as +inf."""

    def __init__(
        self,
        func: Callable[[Array], Any],
        box: Box,
        *,
        jac: Callable[[Array], Any] | bool = False,
        vectorized: bool = False,
        maxfun: float = inf,
        target: float = -inf,
    ) -> None:
        self._func, self._jac, self._vectorized = func, jac, vectorized
        self._maxfun, self._target = maxfun, target
        self._last_gradient: tuple[bytes, Any] = (b"", None)
        self.box = box
        self.has_gradient = jac is not False
        self._phase, self._entered_at = "sample", 0
        self.nfev = self.njev = self.nit = 0
        self.best_point, self.best = box.lower, inf
        self.trace = Trace(np.column_stack([box.user_lower, box.user_upper]))
        self.after_iteration: Callable[[], None] = lambda: None

    def __call__(self, point: Array, x: Array | None = None) -> float:
        """`x` is the point in the user's variables, for a caller that has mapped many at once."""
        if self._vectorized:
            return float(self.batch(point[None])[0])
        if self.nfev >= self._maxfun:
            raise Stop(Status.MAXFUN)
        value = self._func(self.box.to_user(point) if x is None else x)
        self.nfev += 1
        if self._jac is True:
            value = self._set_gradient_aside(point, value)
        value = float(value) if isinstance(value, float) else _scalar(value)
        if value < self.best:
            self._improve(point, value)
        return value if value < inf else inf

    def batch(self, points: Array) -> Array:
        """f at each row."""
        xs = self.box.to_user(points)
        if not self._vectorized:
            call = self.__call__  # quicker by name; map() would swallow a StopIteration
            return np.array([call(points[i], xs[i]) for i in range(len(points))])
        room = int(min(len(points), self._maxfun - self.nfev))
        if not room:
            raise Stop(Status.MAXFUN)
        values = checks.reals("the objective's value", self._func(xs[:room].T)).ravel()
        if len(values) != room:
            raise ValueError(
                f"a vectorized objective must return one value a column: {room} for x of shape "
                f"{xs[:room].T.shape}, not {len(values)}"
            )
        values[np.isnan(values)] = inf
        self.nfev += room
        if values.min() < self.best:
            self._improve(points[values.argmin()], float(values.min()))
        if room < len(points):
            raise Stop(Status.MAXFUN)
        return values

    def gradient(self, point: Array, value: float, step: float | None = None) -> Array:
        """The user's gradient, or one-sided differences. A part that is not finite becomes 0."""
        if self.has_gradient:
            gradient = self._user_gradient(point)[self.box.free] * self.box.scale
        else:
            gradient = self._differences(point, value, step)
        if not math.isfinite(sum(gradient.tolist())):
            gradient[~np.isfinite(gradient)] = 0
        return gradient

    def record(
        self,
        kind: Kind,
        point: Array,
        value: float,
        points: Array | None = None,
        size: float | None = None,
    ) -> None:
        path = None if points is None else self.box.to_user(points)
        step = Step(kind, self.box.to_user(point), float(value), self.nfev, path, size)
        self.trace.steps.append(step)

    def enter(self, phase: str) -> None:
        """Put the calls made so far down to the phase that is ending."""
        self.trace.calls[self._phase] += self.nfev - self._entered_at
        self._phase, self._entered_at = phase, self.nfev

    def end_iteration(self) -> None:
        self.nit += 1
        self.after_iteration()

    def _improve(self, point: Array, value: float) -> None:
        self.best_point, self.best = point.copy(), value
        self.trace.improvements.append((self.nfev, value))
        if value <= self._target:
            raise Stop(Status.UNBOUNDED if value == -inf else Status.TARGET_REACHED)

    def _set_gradient_aside(self, point: Array, returned: Any) -> Any:
        if not isinstance(returned, tuple | list) or len(returned) != 2:
            raise ValueError("with jac=True the objective must return (value, gradient)")
        self._last_gradient = point.tobytes(), returned[1]
        return returned[0]

    def _user_gradient(self, point: Array) -> Array:
        if callable(self._jac):
            returned = self._jac(self.box.to_user(point))
        else:
            if self._last_gradient[0] != point.tobytes():
                self(point)
            returned = self._last_gradient[1]
        self.njev += 1
        gradient = checks.reals("the gradient from jac", returned).ravel()
        if gradient.shape != self.box.user_lower.shape:
            n = len(self.box.user_lower)
            raise ValueError(f"the gradient from jac must have {n} entries, not {len(gradient)}")
        return gradient

    def _differences(self, point: Array, value: float, step: float | None) -> Array:
        box = self.box
        wanted = (
            ROOT_EPS * np.maximum(abs(point), np.minimum(box.width, 1)) if step is None else step
        )
        steps = np.minimum(np.maximum(wanted, box.shortest_step), box.longest_step)
        steps[point + steps > box.upper] *= -1
        values = self.batch(point + box.axes * steps)
        if inf in values.tolist():  # at the edge of a hole, look the other way
            holes = np.isinf(values)
            steps[holes] *= -1
            values[holes] = self.batch(box.clip(point + (box.axes * steps)[holes]))
        return (values - value) / steps


def _scalar(returned: Any) -> float:
    array = checks.reals("the objective's value, a scalar,", returned)
    if array.size != 1:
        raise ValueError(f"the objective must return a scalar, not an array of shape {array.shape}")
    return float(array.item())
