"""The user's bounds, and the map between them and the space that a method searches."""

from collections.abc import Iterator, Mapping, ValuesView
from itertools import islice
from operator import length_hint
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import Bounds

from ffm.notation import Array
from ffm.solver.core import checks

MOST_VARIABLES = 10_000  # the adaptive method keeps an n × n matrix
KNEE = 1e-4  # of a range that reaches zero: the share within which a logarithmic scale is linear


def read_bounds(bounds: Any, x0: Any = None) -> tuple[Array, Array]:
    """The lower and upper corners, from (low, high) pairs or a `Bounds`."""
    if bounds is None:
        raise ValueError("bounds are required: give a finite (low, high) pair for each variable")
    if isinstance(bounds, Bounds):
        sides = (checks.coordinates("bounds", side) for side in (bounds.lb, bounds.ub))
        corners = np.stack(np.broadcast_arrays(*sides), axis=-1)
        # As in SciPy, scalar Bounds apply to every variable of x0.
        repeat = len(corners) == 1 and x0 is not None
        bounds = np.repeat(corners, np.size(x0), axis=0) if repeat else corners
    elif isinstance(bounds, Mapping | set | frozenset):
        raise TypeError("bounds must be in the order of x: for a dict, pass bounds.values()")
    elif isinstance(bounds, Iterator | ValuesView):
        bounds = list(islice(bounds, MOST_VARIABLES + 1))
    if length_hint(bounds) > MOST_VARIABLES:
        raise ValueError(f"bounds describe more than the limit of {MOST_VARIABLES:,} variables")
    pairs = checks.coordinates("bounds", bounds, ", a finite (low, high) pair for each variable,")
    if pairs.ndim != 2 or pairs.shape[1] != 2 or not len(pairs):
        wanted = "a (low, high) pair for each variable, as in [(0, 1)]"
        raise ValueError(f"bounds must hold {wanted}; got shape {pairs.shape}")
    for i, (low, high) in enumerate(pairs.tolist()):
        if not np.isfinite(high - low):
            raise ValueError(f"bounds[{i}] and its width must be finite, not ({low}, {high})")
        if low > high:
            raise ValueError(f"bounds[{i}] is reversed: low {low} is above high {high}")
    return pairs[:, 0].copy(), pairs[:, 1].copy()


class Margin(NamedTuple):
    """Values of a variable at which f has lost its digits, and the one that replaces them."""

    variable: int
    edge: float
    width: float
    instead: float


class Box:
    """The free variables, in the user's units or scaled to a unit box.

    Methods see `n`, `lower`, `upper` and `width`; fixed variables are hidden from them.
    Given an `origin`, every width is 1 and that point is at 0, so it maps back exactly.
    """

    def __init__(self, lower: Array, upper: Array, origin: Array | None = None) -> None:
        self.user_lower, self.user_upper = lower, upper
        self.free = np.flatnonzero(lower < upper)
        self.n = len(self.free)
        self._low, self._high = lower[self.free], upper[self.free]
        self._scaled = origin is not None
        self.is_identity = not self._scaled and self.n == len(lower)
        self._origin = np.zeros(self.n) if origin is None else origin[self.free]
        self.scale = np.ones(self.n) if origin is None else self._high - self._low
        self.lower = (self._low - self._origin) / self.scale
        self.upper = (self._high - self._origin) / self.scale
        # Rounding must not turn a wall at zero into 1e-17, where a formula loses every digit.
        for wall, goal, out in ((self.lower, self._low, -np.inf), (self.upper, self._high, np.inf)):
            short = (goal == 0) & (self._origin + self.scale * wall != 0)
            wall[short] = np.nextafter(wall[short], out)
        self.width = self.upper - self.lower
        # The identity matrix, as a view of one row of numbers
        self.axes = sliding_window_view(np.eye(1, 2 * self.n + 1, self.n)[0], self.n)[-2:0:-1]
        # A step must be this long to show in the user's variable.
        resolution = np.spacing(np.maximum(abs(self._low), abs(self._high))) / self.scale
        self.resolution = float(resolution.max(initial=0))
        self.margins: list[Margin] = []
        # Of the distance to each lower and upper bound, the share that one step must leave
        self._kept = np.full((2, self.n), 0.1)

    def to_user(self, points: Array) -> Array:
        """A new array in the user's variables, clipped so that rounding cannot leave the box."""
        # fmax and fmin, unlike clip, also turn a NaN into a bound.
        mapped = self._outwards(points) if self._scaled else points
        free: Array = np.fmin(np.fmax(mapped, self._low), self._high)
        full = free
        if self.n < len(self.user_lower):
            full = np.tile(self.user_lower, (*free.shape[:-1], 1))
            full[..., self.free] = free
        for i, edge, width, instead in self.margins:
            full[..., i] = np.where(abs(full[..., i] - edge) < width, instead, full[..., i])
        return full

    def from_user(self, name: str, point: Any) -> Array:
        x, n = checks.coordinates(name, point), len(self.user_lower)
        if x.shape != (n,):
            raise ValueError(f"{name} has shape {x.shape} but bounds describe {n} variables")
        for i in np.flatnonzero(~((self.user_lower <= x) & (x <= self.user_upper))):
            low, high = self.user_lower[i], self.user_upper[i]
            raise ValueError(f"{name}[{i}] = {x[i]} is outside its bounds ({low}, {high})")
        return self._inwards(x[self.free])

    def nearest_to(self, x: Array) -> Array:
        """From the user's variables, for a point that may lie outside this box."""
        return self._inwards(np.clip(x[self.free], self._low, self._high))

    def unit_of(self, points: Array) -> Array:
        """How far the user's variables move for a unit step from there."""
        return self.scale

    def clip(self, points: Array) -> Array:
        return np.minimum(np.maximum(points, self.lower), self.upper)

    def approach(self, x: Array, points: Array) -> Array:
        """Steps from x, clipped well short of any bound on which f has not yet been evaluated."""
        low = self.lower + self._kept[0] * (x - self.lower)
        high = self.upper - self._kept[1] * (self.upper - x)
        return np.asarray(np.minimum(np.maximum(points, low), high))

    def reach_bound(self, i: int, bound: float) -> None:
        """f has been evaluated there without harm."""
        self._kept[int(bound == self.upper[i]), i] = 0

    def room(self, point: Array, direction: Array) -> float:
        """How many times `direction` fits between the point and the wall."""
        gaps, moving = np.where(direction > 0, self.upper, self.lower) - point, direction != 0
        return float((gaps[moving] / direction[moving]).min())

    def _outwards(self, points: Array) -> Array:
        return self._origin + self.scale * points

    def _inwards(self, free: Array) -> Array:
        return (free - self._origin) / self.scale


class LogBox(Box):
    """A unit box in which each decade of a variable gets equal room.

    x = knee·sinh(u) is logarithmic above the knee, and takes a range through zero as well.
    """

    def __init__(self, lower: Array, upper: Array, knee: Array | None = None) -> None:
        super().__init__(lower, upper, origin=lower)
        self.reach = np.maximum(abs(self._low), abs(self._high))
        self.nearest = abs(np.clip(0, self._low, self._high))  # to zero
        if knee is None:
            knee = np.where(self.nearest > 0, self.nearest, KNEE * self.reach)
        self.knee = np.maximum(knee, 1e-305 * self.reach)  # or sinh would overflow
        self._first = np.arcsinh(self._low / self.knee)
        self._span = np.arcsinh(self._high / self.knee) - self._first
        # From the linear box, that is, and without losing a narrow range's digits
        self.differs = bool((self._span > 3).any() and (self._span > 1e-6).all())

    def unit_of(self, points: Array) -> Array:
        return np.asarray(self.knee * self._span * np.cosh(self._first + self._span * points))

    def _outwards(self, points: Array) -> Array:
        return np.asarray(self.knee * np.sinh(self._first + self._span * points))

    def _inwards(self, free: Array) -> Array:
        return self.clip((np.arcsinh(free / self.knee) - self._first) / self._span)
