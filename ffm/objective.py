"""The one door to the user's function: it keeps the box, the budget, the count and the best."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ffm import checks
from ffm.box import Box
from ffm.checks import Array
from ffm.status import Status, Stop
from ffm.trace import Kind, Step, Trace

ROOT_EPS = math.sqrt(np.finfo(float).eps)


class Objective:
    """Takes points in the box's search space. NaN comes back as +inf."""

    def __init__(
        self,
        func: Callable[[Array], Any],
        box: Box,
        *,
        jac: Callable[[Array], Any] | bool = False,
        vectorized: bool = False,
        maxfun: float = math.inf,
        target: float = -math.inf,
    ) -> None:
        self._func, self._jac, self._vectorized = func, jac, vectorized
        self._maxfun, self._target = maxfun, target
        self._last_gradient: tuple[bytes, Any] = (b"", None)
        self.box = box
        self.has_gradient = jac is not False
        self.phase = "sample"
        self.nfev = self.njev = self.nit = 0
        self.best_point, self.best = box.lower, math.inf
        self.trace = Trace(np.column_stack([box.user_lower, box.user_upper]))
        self.after_iteration: Callable[[], None] = lambda: None

    def __call__(self, point: Array) -> float:
        if self._vectorized:
            return float(self.batch(point[None])[0])
        return self._call(point, self.box.to_user(point))

    def batch(self, points: Array) -> Array:
        """f at each row."""
        xs = self.box.to_user(points)
        if not self._vectorized:
            return np.array([self._call(point, x) for point, x in zip(points, xs, strict=True)])
        room = int(min(len(points), self._maxfun - self.nfev))
        if not room:
            raise Stop(Status.MAXFUN)
        values = checks.reals("the objective's value", self._func(xs[:room].T)).ravel()
        if len(values) != room:
            raise ValueError(
                f"a vectorized objective must return one value a column: {room} for x of shape "
                f"{xs[:room].T.shape}, not {len(values)}"
            )
        values[np.isnan(values)] = math.inf
        self._count(room)
        self._keep_if_best(points[values.argmin()], float(values.min()))
        if room < len(points):
            raise Stop(Status.MAXFUN)
        return values

    def gradient(self, point: Array, value: float, steps: Array | None = None) -> Array:
        """The user's gradient, or one-sided differences. A part that is not finite becomes 0."""
        if self.has_gradient:
            gradient = self._user_gradient(point)[self.box.free] * self.box.scale
        else:
            gradient = self._differences(point, value, steps)
        return np.where(np.isfinite(gradient), gradient, 0.0)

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

    def end_iteration(self) -> None:
        self.nit += 1
        self.after_iteration()

    def _call(self, point: Array, x: Array) -> float:
        if self.nfev >= self._maxfun:
            raise Stop(Status.MAXFUN)
        returned = self._func(x)
        self._count(1)
        if self._jac is True:
            if not isinstance(returned, tuple | list) or len(returned) != 2:
                raise ValueError("with jac=True the objective must return (value, gradient)")
            self._last_gradient = point.tobytes(), returned[1]
            returned = returned[0]
        value = float(returned) if isinstance(returned, float) else _scalar(returned)
        if math.isnan(value):
            value = math.inf
        self._keep_if_best(point, value)
        return value

    def _count(self, calls: int) -> None:
        self.nfev += calls
        self.trace.calls[self.phase] += calls

    def _keep_if_best(self, point: Array, value: float) -> None:
        if value < self.best:
            self.best_point, self.best = point.copy(), value
            self.trace.improvements.append((self.nfev, value))
            if value <= self._target:
                raise Stop(Status.UNBOUNDED if value == -math.inf else Status.TARGET_REACHED)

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

    def _differences(self, point: Array, value: float, steps: Array | None) -> Array:
        box = self.box
        if steps is None:
            steps = ROOT_EPS * np.maximum(abs(point), np.minimum(box.width, 1))
        steps = np.minimum(np.maximum(steps, 64 * box.resolution), box.width / 2)
        steps = np.where(point + steps > box.upper, -steps, steps)
        values = self.batch(point + np.diag(steps))
        if values.max() == math.inf:  # at the edge of a hole, look the other way
            holes = np.isinf(values)
            steps[holes] *= -1
            values[holes] = self.batch(box.clip(point + np.diag(steps)[holes]))
        return (values - value) / steps


def _scalar(returned: Any) -> float:
    array = checks.reals("the objective's value, a scalar,", returned)
    if array.size != 1:
        raise ValueError(f"the objective must return a scalar, not an array of shape {array.shape}")
    return float(array.item())
