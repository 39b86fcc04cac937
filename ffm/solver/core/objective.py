"""The one door to the user's function: it keeps the box, the budget, the count and the best."""

import math
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from math import inf
from typing import Any

import numpy as np

from ffm.notation import Array
from ffm.solver.core import checks
from ffm.solver.core.box import Box, LogBox, Margin
from ffm.solver.core.calling import Many
from ffm.solver.core.limits import Limits
from ffm.solver.core.memo import Memo, key_of, keys_of
from ffm.solver.core.task import Failure
from ffm.status import Status, Stop
from ffm.trace import Kind, Step, Trace

MOST_REDRAWS = 1000  # for each variable: points drawn in search of a first finite value
REMEMBERED = 2**16  # values, and numbers in gradients
REORDERING = 1e-12  # of f: a sum taken in another order may differ by this much
ROUNDING = 1e-10  # a gain of this share of f is not worth another descent
REPORT_EVERY = 3  # gradients' worth of calls


class _Overdue(Exception):
    """Ends the block of `Objective.until`."""


class Objective:
    """Takes points in the box's search space. NaN comes back as +inf.

    `many` evaluates several points at once. With `batched`, the methods also ask for points that
    they may not need, to make such batches larger.
    """

    def __init__(
        self,
        func: Callable[[Array], Any],
        box: Box,
        limits: Limits | None = None,
        *,
        jac: Callable[[Array], Any] | bool = False,
        many: Many | None = None,
        batched: bool = False,
    ) -> None:
        self._func, self._jac, self.many = func, jac, many
        self.box, self.limits, self.batched = box, limits or Limits(), batched
        self.has_gradient = jac is not False
        self._values, self._gradients = Memo(REMEMBERED), Memo(16 + REMEMBERED // (box.n + 1))
        self.watchers: list[Callable[[], None]] = []  # told of progress
        self.on_record: list[Callable[[], None]] = []  # told of each new best value
        self.varies = False  # whether two finite values have differed
        self.repeats = True  # whether each point that was asked again gave the same value
        self.forgiven: Counter[str] = Counter()  # the errors taken for NaN, by kind
        self.remarks: set[str] = set()  # for the result's message
        self._is_plain = False  # whether a float that is no record needs nothing but counting
        self.relative_steps: list[int] = []  # of the trace: found by steps that follow x's size
        self.doubted: set[int] = set()  # of the trace: minima that a small step may better
        self.near_widths: Array | None = None  # of the part of the box that matters, if known
        self.phase, self._entered_at, self._reported_at = "sample", 0, 0
        self.nfev = self.njev = self.nit = 0
        self._last_call = inf  # that `until` allows
        self.best_point, self.best = box.lower, inf
        self._found: tuple[float, Box, Array] | None = None  # the best, if met in another box
        self.convergence = 0.0  # the share of its patience that a method has used up
        self.trace = Trace(np.column_stack([box.user_lower, box.user_upper]))

    def __call__(self, point: Array, x: Array | None = None) -> float:
        """`x` is the point in the user's variables, for a caller that has mapped many at once."""
        if x is None:
            x = self.box.to_user(point)
        values, limits = self._values, self.limits
        value: float | None = values.get(key := key_of(x.tobytes()))
        if value is not None:
            return value
        if self.nfev >= self._last_call:
            raise _Overdue
        if self.watchers or self.nfev >= limits.maxfun or limits.deadline < inf:
            self._check_limits()
        returned = self._func(x)
        # Most calls give a float that is no record. This is `_take` for those, without its cost.
        if isinstance(returned, float) and self.best <= returned < inf and self._is_plain:
            self.nfev += 1
            values[key] = value = float(returned)
            if not self.nfev % 256:
                values.trim()
        else:
            before, value = self.best, self._take(point, key, returned)
            self._follow_up(before)
        return value

    def batch(self, points: Array) -> Array:
        """f at each row."""
        xs = self.box.to_user(points)
        if self.many is None:
            call = self.__call__  # quicker by name; map() would swallow a StopIteration
            return np.array([call(point, x) for point, x in zip(points, xs, strict=False)])
        keys = keys_of(xs)
        room = min(self.limits.maxfun, self._last_call) - self.nfev
        if 0 < len(set(keys)) == len(keys) <= room and self._values.keys().isdisjoint(keys):
            return np.array(self._ask(self.many, points, xs, keys))
        values = dict(zip(keys, map(self._values.get, keys), strict=True))
        if fresh := list({key: i for i, key in enumerate(keys) if values[key] is None}.values()):
            if self.nfev >= self._last_call:
                raise _Overdue
            afforded = fresh[: int(min(len(fresh), room))]
            new_keys = [keys[i] for i in afforded]
            taken = self._ask(self.many, points[afforded], xs[afforded], new_keys)
            values.update(zip(new_keys, taken, strict=True))
            if len(afforded) < len(fresh):
                raise Stop(Status.MAXFUN) if self.nfev >= self.limits.maxfun else _Overdue
        return np.array([values[key] for key in keys])

    def fall_at(self, x: Array, was: float) -> float:
        """How far f has fallen at a point, in the user's variables, when it is asked again."""
        self._values.pop(key_of(x.tobytes()), None)
        fall = was - self(self.box.nearest_to(x), x)
        self.repeats &= abs(fall) <= REORDERING * abs(was)
        return fall

    def aside(self, call: Callable[[Array], Any], x: Array) -> float:
        """f at a point in the user's variables. It is counted, but the search never sees it."""
        value = self._read(call(x.copy()))[0]
        self.nfev += 1
        return value

    def user_gradient(self, point: Array) -> Array:
        x = self.box.to_user(point)
        if callable(self._jac):
            gradient = self._as_gradient(self._jac(x))
        else:
            if (key := key_of(x.tobytes())) not in self._gradients:
                self._values.pop(key, None)
                self(point, x)
            gradient = self._gradients[key]
        self.njev += 1
        self._last_call -= self.box.n
        return gradient[self.box.free] * self.box.unit_of(point)

    @contextmanager
    def until(self, effort: int) -> Iterator[None]:
        """Leave the block at the first call of f after the effort has reached this."""
        self._last_call = self.nfev + effort - self.effort
        try:
            with suppress(_Overdue):
                yield
        finally:
            self._last_call = inf

    @contextmanager
    def visiting(self, box: Box) -> Iterator[None]:
        """Sample through another map in the middle of a search, telling nobody of records."""
        home, phase, listeners, self.on_record = self.box, self.phase, self.on_record, []
        self.move_to(box)
        self.enter("sample")
        try:
            yield
        finally:
            self.move_to(home)
            self.enter(phase)
            self.on_record = listeners

    @contextmanager
    def forgiving(self) -> Iterator[None]:
        """For points smaller than the user may have foreseen: failed arithmetic is NaN."""
        func, many = self._func, self.many

        def forgiven(x: Array) -> Any:
            try:
                return func(x)
            except (ArithmeticError, ValueError, RuntimeWarning) as error:
                self.forgiven[type(error).__name__] += 1
                return (math.nan, None) if self._jac is True else math.nan

        self._func, self.many = forgiven, None
        try:
            yield
        finally:
            self._func, self.many = func, many

    def move_to(self, box: Box) -> None:
        """Search the same bounds, or a part of them, through another map."""
        if box is not self.box:
            if not self._found or self._found[0] > self.best:
                self._found = self.best, self.box, self.best_point
            _, home, point = self._found
            self.box, box.margins = box, self.box.margins
            self.best_point = point if box is home else box.nearest_to(home.to_user(point))

    def prefer(self, point: Array) -> None:
        """Make it the best point, which it ties with."""
        self.best_point, self._found = point.copy(), None

    def keep_out(self, margin: Margin, x: Array, fx: float) -> None:
        """Forget the search so far, but for its lowest point outside the margin, such as x."""
        trace, (i, edge, width, _) = self.trace, margin
        sound = [(step.x, step.fun) for step in trace.steps if abs(step.x[i] - edge) >= width]
        x, self.best = min([(x, fx), *sound], key=lambda pair: pair[1])
        self.box.margins.append(margin)
        self.best_point, self._found, self.near_widths = self.box.nearest_to(x), None, None
        trace.improvements = [pair for pair in trace.improvements if pair[1] > self.best]
        trace.improvements.append((self.nfev, self.best))
        for record in (trace.steps, self.relative_steps, self.doubted, self._values):
            record.clear()

    def zoom_to(self, near: Box) -> None:
        """The box has proved much too wide, so any descent may have stopped short."""
        self.near_widths = near.user_upper - near.user_lower
        self.doubted.update(i for i, step in enumerate(self.trace.steps) if step.kind == "minimum")

    def share_at_best(self) -> float:
        """Of the recent calls."""
        return list(self._values.values()).count(self.best) / len(self._values)

    @property
    def best_x(self) -> Array:
        """In the user's variables, and exactly the point that gave the best value."""
        if self._found and self._found[0] == self.best:
            return self._found[1].to_user(self._found[2])
        return self.box.to_user(self.best_point)

    @property
    def effort(self) -> int:
        """In calls, with each of the user's gradients worth the n that it saves."""
        return self.nfev + self.box.n * self.njev

    def record(
        self,
        kind: Kind,
        point: Array,
        value: float,
        points: Array | None = None,
        size: float | None = None,
    ) -> None:
        # RULS holds its points too, and in many variables a copy would double the memory.
        path = points if points is None or self.box.is_identity else self.box.to_user(points)
        x = self.box.to_user(point)
        # One scale may be too coarse to hold the best point of another.
        if self._found and value == self._found[0]:
            exact = self._found[1].to_user(self._found[2])
            x = exact if np.array_equal(point, self.box.nearest_to(exact)) else x
        step = Step(kind, x, float(value), self.nfev, path, size)
        if isinstance(self.box, LogBox):
            self.relative_steps.append(len(self.trace.steps))
        self.trace.steps.append(step)

    def enter(self, phase: str) -> None:
        """Put the calls made so far down to the phase that is ending."""
        self.trace.calls[self.phase] += self.nfev - self._entered_at
        self.phase, self._entered_at = phase, self.nfev

    def end_iteration(self) -> None:
        self.nit += 1
        self._tell()
        if self.nit >= self.limits.maxiter:
            raise Stop(Status.MAXITER)

    def _ask(self, many: Many, points: Array, xs: Array, keys: list[Hashable]) -> list[float]:
        self._check_limits()
        before, values = self.best, self._take_all(points, keys, many(xs))
        self._follow_up(before)
        return values

    def _read(self, returned: Any) -> tuple[float, Any]:
        """The value, and the gradient if that comes with it."""
        gradient = None
        if self._jac is True:
            if not isinstance(returned, tuple | list) or len(returned) != 2:
                raise ValueError("with jac=True the objective must return (value, gradient)")
            returned, gradient = returned
        value = float(returned) if isinstance(returned, float) else checks.scalar(returned)
        return value if value < inf else inf, gradient

    def _take(self, point: Array, key: Hashable, returned: Any) -> float:
        value, gradient = self._read(returned)
        self.nfev += 1
        self._values.keep(key, value)
        if not self.varies:
            self._look_for_variety([value])
        if value < self.best:
            self.best_point, self.best = point.copy(), value
            self.trace.improvements.append((self.nfev, value))
        if self._jac is True and value < inf:  # in a hole, what stands for it does not matter
            self._gradients.keep(key, self._as_gradient(gradient))
        return value

    def _take_all(self, points: Array, keys: list[Hashable], returned: Any) -> list[float]:
        if isinstance(returned, np.ndarray):  # from a vectorized function, and checked already
            values: list[float] = np.fmin(returned, inf).tolist()
            if not self.varies:
                self._look_for_variety(values)
            for i in (returned < self.best).nonzero()[0].tolist():
                if values[i] < self.best:
                    self.best_point, self.best = points[i].copy(), values[i]
                    self.trace.improvements.append((self.nfev + i + 1, self.best))
            self.nfev += len(values)
            self._values.trim()
            self._values.update(zip(keys, values, strict=True))
            return values
        values, failures = [], []
        for point, key, one in zip(points, keys, returned, strict=True):
            if isinstance(one, Failure):
                failures.append(one.error)
            else:
                values.append(self._take(point, key, one))
        for error in failures:  # a Stop marks a point for which there was no time
            if not isinstance(error, Stop):
                raise error
        if failures:
            self._stop_if_at_target()
            raise failures[0]
        return values

    def _look_for_variety(self, values: list[float]) -> None:
        self.varies = len({self.best, *values} - {inf}) > 1
        self._is_plain = self.varies and self._jac is not True

    def _as_gradient(self, returned: Any) -> Array:
        n = len(self.box.user_lower)
        if returned is np.ma.masked:
            return np.full(n, math.nan)
        gradient = checks.reals("the gradient from jac", returned).ravel()
        if len(gradient) != n:
            raise ValueError(f"the gradient from jac must have {n} entries, not {len(gradient)}")
        return gradient

    def _check_limits(self) -> None:
        if self.nfev >= self.limits.maxfun:
            raise Stop(Status.MAXFUN)
        if self.nfev and time.monotonic() >= self.limits.deadline:
            raise Stop(Status.MAXTIME)
        if self.effort >= self._reported_at + REPORT_EVERY * (self.box.n + 1):
            self._tell()

    def _follow_up(self, best_before: float) -> None:
        if self.best < best_before:
            self._stop_if_at_target()
            for listener in self.on_record:
                listener()

    def _stop_if_at_target(self) -> None:
        if self.best <= self.limits.target:
            raise Stop(Status.UNBOUNDED if self.best == -inf else Status.TARGET_REACHED)

    def _tell(self) -> None:
        self._reported_at = self.effort
        for watcher in self.watchers:
            watcher()
