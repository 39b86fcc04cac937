"""The one door to the user's function: it keeps the box, the budget, the count and the best."""

import math
import sys
import time
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from ffm.notation import Array
from ffm.solver.core import checks
from ffm.solver.core.box import Box, LogBox, Margin
from ffm.solver.core.calling import Many
from ffm.solver.core.workers import Failure
from ffm.status import Status, Stop
from ffm.trace import Kind, Step, Trace

MOST_REDRAWS = 1000  # for each variable: points drawn in search of a first finite value
REMEMBERED = 2**16  # values, and numbers in gradients
REORDERING = 1e-12  # of f: a sum taken in another order may differ by this much
ROUNDING = 1e-10  # a gain of this share of f is not worth another descent
REPORT_EVERY = 3  # gradients' worth of calls

# A 64-bit hash of its bytes stands for a point, so that memory does not grow with n.
key_of: Callable[[bytes], Hashable] = hash if sys.hash_info.width >= 64 else bytes


class _Overdue(Exception):
    """Ends the block of `Objective.until`."""


@dataclass
class Objective:
    """Takes points in the box's search space, and pays for none twice. NaN comes back as +inf."""

    func: Callable[[Array], Any]
    box: Box
    jac: Callable[[Array], Any] | bool = False
    many: Many | None = None  # if given, the methods ask for extra points to make batches larger
    maxfun: float = inf
    maxiter: float = inf
    deadline: float = inf
    target: float = -inf

    def __post_init__(self) -> None:
        self.trace = Trace(np.column_stack([self.box.user_lower, self.box.user_upper]))
        self.phase = "sample"  # to which calls are charged
        self.nfev = self.njev = self.nit = self._reported_at = 0
        self.effort = 0  # in calls, with each of the user's gradients worth the n that it saves
        self._most_effort = inf  # that `until` allows
        self.best_point, self.best = self.box.lower, inf
        self._found: tuple[float, Box, Array] | None = None  # the best, if met in another box
        self._values: dict[Hashable, float] = {}
        self._gradients: dict[Hashable, Array] = {}
        self.watchers: list[Callable[[], None]] = []  # told of progress
        self.on_record: list[Callable[[], None]] = []  # told of each new best value
        self.convergence = 0.0  # the share of its patience that a method has used up

        # What the result will say
        self.varies = False  # whether two finite values have differed
        self.repeats = True  # whether each point that was asked again gave the same value
        self.forgiven: Counter[str] = Counter()  # the errors taken for NaN, by kind
        self.remarks: set[str] = set()
        self.relative_steps: list[int] = []  # of the trace: found by steps that follow x's size
        self.doubted: set[int] = set()  # of the trace: minima that a small step may better
        self.near_widths: Array | None = None  # of the part of the box that matters, if known

    def __call__(self, point: Array, x: Array | None = None) -> float:
        """`x` is the point in the user's variables, for a caller that has mapped many at once."""
        x = self.box.to_user(point) if x is None else x
        if (value := self._values.get(key := key_of(x.tobytes()))) is None:
            self._check_limits()
            before, value = self.best, self._take(point, key, self.func(x))
            if value < before:
                self._announce_record()
        return value

    def batch(self, points: Array) -> Array:
        """f at each row."""
        xs = self.box.to_user(points)
        if self.many is None:
            call = self.__call__  # quicker by name; map() would swallow a StopIteration
            return np.array([call(point, x) for point, x in zip(points, xs, strict=False)])
        keys = [key_of(x.tobytes()) for x in xs]
        values = {key: self._values.get(key) for key in keys}
        fresh = list({key: i for i, key in enumerate(keys) if values[key] is None}.values())
        while fresh:
            self._check_limits()
            room = int(min(len(fresh), self.maxfun - self.nfev, self._most_effort - self.effort))
            asked, fresh, before, errors = fresh[:room], fresh[room:], self.best, []
            for i, returned in zip(asked, self.many(xs[asked]), strict=True):
                if isinstance(returned, Failure):
                    errors.append(returned.error)
                else:
                    values[keys[i]] = self._take(points[i], keys[i], returned)
            for error in errors:
                if not isinstance(error, Stop):  # which marks a point that there was no time for
                    raise error
            if self.best < before:
                self._announce_record()
            if errors:
                raise errors[0]
        return np.array([values[key] for key in keys])

    def fall_at(self, x: Array, was: float) -> float:
        """How far f has fallen at a point, in the user's variables, when it is asked again."""
        self._values.pop(key_of(x.tobytes()), None)
        fall = was - self(self.box.nearest_to(x), x)
        self.repeats &= abs(fall) <= REORDERING * abs(was)
        return fall

    def count(self, returned: Any) -> float:
        """Charge for one call of func, and read its value. Only `_take` tells the search of it."""
        if self.jac is True:
            if not isinstance(returned, tuple | list) or len(returned) != 2:
                raise ValueError("with jac=True the objective must return (value, gradient)")
            returned = returned[0]
        value = checks.height(returned)
        self.nfev += 1
        self.effort += 1
        self.trace.calls[self.phase] += 1
        return value

    def user_gradient(self, point: Array) -> Array:
        x = self.box.to_user(point)
        if callable(self.jac):
            gradient = checks.gradient(self.jac(x), len(x))
        else:
            if (key := key_of(x.tobytes())) not in self._gradients:
                self._values.pop(key, None)
                self(point, x)
            gradient = self._gradients[key]
        self.njev += 1
        self.effort += self.box.n
        return gradient[self.box.free] * self.box.unit_of(point)

    @contextmanager
    def until(self, effort: float) -> Iterator[None]:
        """Leave the block at the first call of f after the effort has reached this."""
        with suppress(_Overdue), self.having(_most_effort=effort):
            yield

    @contextmanager
    def forgiving(self) -> Iterator[None]:
        """For points smaller than the user may have foreseen: failed arithmetic is NaN."""

        def forgiven(x: Array, func: Callable[[Array], Any] = self.func) -> Any:
            try:
                return func(x)
            except (ArithmeticError, ValueError, RuntimeWarning) as error:
                self.forgiven[type(error).__name__] += 1
                return (math.nan, None) if self.jac is True else math.nan

        with self.having(func=forgiven, many=None):
            yield

    @contextmanager
    def having(self, **attributes: Any) -> Iterator[None]:
        before = {name: getattr(self, name) for name in attributes}
        vars(self).update(attributes)
        try:
            yield
        finally:
            vars(self).update(before)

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

    def record(
        self, kind: Kind, point: Array, value: float, points: Any = None, size: Any = None
    ) -> None:
        # RULS holds its points too, and in many variables a copy would double the memory.
        path = points if points is None or self.box.is_identity else self.box.to_user(points)
        x = self.box.to_user(point)
        # One scale may be too coarse to hold the best point of another.
        if self._found and value == self._found[0]:
            exact = self._found[1].to_user(self._found[2])
            x = exact if np.array_equal(point, self.box.nearest_to(exact)) else x
        if isinstance(self.box, LogBox):
            self.relative_steps.append(len(self.trace.steps))
        self.trace.steps.append(Step(kind, x, float(value), self.nfev, path, size))

    def end_iteration(self) -> None:
        self.nit += 1
        self._tell()
        if self.nit >= self.maxiter:
            raise Stop(Status.MAXITER)

    def _take(self, point: Array, key: Hashable, returned: Any) -> float:
        value = self.count(returned)
        _remember(self._values, key, value, REMEMBERED)
        self.varies = self.varies or (value != self.best and max(value, self.best) < inf)
        if value < self.best:
            self.best_point, self.best = point.copy(), value
            self.trace.improvements.append((self.nfev, value))
        if self.jac is True and value < inf:  # in a hole, what stands for it does not matter
            gradient = checks.gradient(returned[1], len(self.box.user_lower))
            _remember(self._gradients, key, gradient, 16 + REMEMBERED // (self.box.n + 1))
        return value

    def _check_limits(self) -> None:
        if self.effort >= self._most_effort:
            raise _Overdue
        if self.nfev >= self.maxfun:
            raise Stop(Status.MAXFUN)
        if self.nfev and self.deadline < inf and time.monotonic() >= self.deadline:
            raise Stop(Status.MAXTIME)
        if self.watchers and self.effort >= self._reported_at + REPORT_EVERY * (self.box.n + 1):
            self._tell()

    def _announce_record(self) -> None:
        if self.best <= self.target:
            raise Stop(Status.UNBOUNDED if self.best == -inf else Status.TARGET_REACHED)
        for listener in self.on_record:
            listener()

    def _tell(self) -> None:
        self._reported_at = self.effort
        for watcher in self.watchers:
            watcher()


def _remember(memory: dict[Hashable, Any], key: Hashable, value: Any, capacity: int) -> None:
    """A full memory forgets its older half."""
    if len(memory) >= capacity:
        for old in list(memory)[: capacity // 2]:
            del memory[old]
    memory[key] = value
