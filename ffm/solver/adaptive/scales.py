"""The scales on which the box is searched: plain, logarithmic, and near the best point."""

import itertools
import math

import numpy as np

from ffm.notation import Array, Rng
from ffm.solver.adaptive import tuning
from ffm.solver.adaptive.moves import Moves
from ffm.solver.core.box import Box, LogBox
from ffm.solver.core.decades import AS_LOW, NEGLIGIBLE, ORDINARY, Decades, Sizes
from ffm.solver.core.objective import ROUNDING, Objective
from ffm.status import Status, Stop

HIDDEN = 3e-5  # of a `LogBox`'s usual knee: beyond the reach of the usual scales
FIRST_MEASURE = 100  # calls for each variable, unless the best point is very near zero
FAR = 100  # sizes that differ by this factor are far apart
MOST_PAIRED = 12  # variables


class Scales:
    """Each has its own `Moves`. The plain scale is always there, and the others once they suit."""

    def __init__(self, objective: Objective, x0: Array | None, rng: Rng) -> None:
        """Makes the first descent."""
        self._objective, self._rng = objective, rng
        self._low, self._high = low, high = objective.box.user_lower, objective.box.user_upper
        self._usual = LogBox(low, high)
        self._decades = Decades(objective, self._usual)
        self._logarithmic: Moves | None = None
        self._small: Moves | None = None
        self._near: Moves | None = None
        self._sizes = Sizes(np.full(self._usual.n, math.inf))
        self._log_knees = self._usual.knee
        self._judged_at = self._measured_at = self._zoomed_at = math.inf  # the best value then
        self.is_fresh = False  # whether the latest near box is on clearly lower ground
        self._due = FIRST_MEASURE * self._usual.n  # the effort at which sizes are next measured
        whole = Box(low, high, origin=low if x0 is None else objective.box.to_user(x0))
        try:
            self._plain = self._begin(whole, None if x0 is None else np.zeros(whole.n))
        except Stop as stop:
            # In a very wide box f may overflow at every point drawn.
            if stop.status is Status.NO_FINITE_VALUE:
                self._decades.measure()
            if stop.status is not Status.NO_FINITE_VALUE or objective.best == math.inf:
                raise
            self._plain = self._begin(whole)

    @property
    def all(self) -> list[Moves]:
        """The finest comes last."""
        return list(filter(None, (self._plain, self._logarithmic, self._small, self._near)))

    @property
    def least_sizes(self) -> Array:
        """What counts as each variable's size when it is nearer to zero."""
        return self._knees / NEGLIGIBLE

    def adapt(self) -> bool:
        """To the best point so far. True if it gets a new near box."""
        objective = self._objective
        if not self._logarithmic and objective.best < self._judged_at:
            self._judged_at = objective.best
            suits = self._plain.descents.slow or _suits(self._usual, objective)
            if suits and self._usual.differs:
                tiny = abs(objective.best_x[self._usual.free]) < NEGLIGIBLE * self._usual.knee
                if tiny.any() and self.zoom():
                    return True
                self._logarithmic = self._begin(self._usual)
        if not objective.best < self._measured_at:
            return False
        due = objective.effort >= self._due and (self._logarithmic or not objective.best_x.any())
        return bool(due or self._nears_a_wall()) and self.zoom()

    def zoom(self) -> bool:
        """Fit the scales to any sizes that the box hides. True if there is a new near box."""
        objective = self._objective
        if objective.best < self._measured_at:
            self._sizes = self._decades.measure()
            self._measured_at, self._due = objective.best, 2 * objective.effort
        if not self._hides(knees := self._knees):
            self._small = self._near = objective.near_widths = None
            return False
        box = self._near_box()
        if self._near and not (self._nears_a_wall() or _are_far(box.scale, self._near.box.scale)):
            return False
        # A valley that levels out leads from one near box to the next, with nothing to find.
        self.is_fresh = objective.best + AS_LOW * abs(objective.best) < self._zoomed_at
        self._zoomed_at = objective.best
        objective.zoom_to(box)
        self._near = self._begin(box, np.zeros(box.n))
        if not self._logarithmic or _are_far(knees, self._log_knees):
            self._log_knees = knees
            self._logarithmic = self._begin(LogBox(self._low, self._high, knees))
        if not self._small and self._hides(self._sizes.common):
            self._small = self._begin(self._small_box(), thorough=False)
        return True

    def is_adrift(self) -> bool:
        """Whether the box hides sizes, and f is as low as the best over decades above them."""
        objective, (each, common, level) = self._objective, self._sizes
        if not (self._near and self._hides(common) and self._decades.very_wide.any()):
            return False
        objective.move_to(box := self._decades.box)
        x, size = objective.best_point, abs(objective.best)
        points = box.approach(x, x * _stretches(box.n))
        as_low = objective.best + np.clip(level, ROUNDING * size, AS_LOW * size)
        with objective.forgiving():
            found = points[objective.batch(points) < as_low]
        met = [step.x[box.free] for step in objective.trace.steps if step.fun < as_low]
        sizes = abs(np.array([objective.best_point, *found, *met]))
        sizes = np.maximum(sizes, np.maximum(each, common / NEGLIGIBLE))
        return _are_far(sizes.min(axis=0), sizes.max(axis=0))

    @property
    def _knees(self) -> Array:
        """Of a logarithmic scale that reaches down to every size that matters."""
        usual, found = self._usual, np.minimum(self._sizes.each, self._sizes.common)
        if (wide := self._decades.very_wide).any():  # what one such range hides, so may the rest
            found[wide] = found[wide].clip(max=max(found[wide].min(), ORDINARY))
        return np.where(usual.nearest > 0, usual.knee, np.minimum(found, usual.knee))

    def _hides(self, knees: Array | float) -> bool:
        return bool((knees <= HIDDEN * self._usual.knee)[self._usual.nearest == 0].any())

    def _begin(self, box: Box, x0: Array | None = None, thorough: bool = True) -> Moves:
        self._objective.move_to(box)
        return Moves(self._objective, x0, self._rng, thorough)

    def _near_box(self) -> Box:
        x, free = self._objective.best_x, self._usual.free
        reach = np.zeros(len(x))
        reach[free] = tuning.NEAR_BOX * np.maximum(abs(x[free]), self.least_sizes)
        return Box(np.maximum(x - reach, self._low), np.minimum(x + reach, self._high), origin=x)

    def _small_box(self) -> Box:
        """Every range that reaches zero, cut alike. The best point may lie far outside it."""
        common = tuning.NEAR_BOX**2 * self._sizes.common / NEGLIGIBLE
        reach = np.where((self._low <= 0) & (self._high >= 0), common, math.inf)
        low = np.maximum(self._low, -reach)
        return Box(low, np.minimum(self._high, reach), origin=low)

    def _nears_a_wall(self) -> bool:
        """Whether the best point is over half way to a wall of the near box, and not the user's."""
        if not self._near:
            return False
        box, x = self._near.box, self._objective.best_x
        beyond = np.clip(x + (x - box.to_user(np.zeros(box.n))), self._low, self._high)
        return bool(((beyond < box.user_lower) | (beyond > box.user_upper)).any())


def _stretches(n: int) -> Array:
    """Factors for one variable, or for two of which only the product or the ratio may matter."""
    unit = np.eye(n)
    pairs = itertools.combinations(unit, 2) if n <= MOST_PAIRED else ()
    powers = np.array([*unit, *(a + sign * b for a, b in pairs for sign in (1, -1))])
    return np.asarray((2.0 * FAR) ** np.concatenate([powers, -powers]))


def _are_far(these: Array, those: Array) -> bool:
    return bool(((these > FAR * those) | (those > FAR * these)).any())


def _suits(box: LogBox, objective: Objective) -> bool:
    """Whether some positive range spans decades, or the ranges dwarf the best point."""
    sizes = abs(objective.best_x[box.free]) / box.reach
    loose = sizes.any() and np.log(sizes[sizes > 0]).mean() < np.log(tuning.LOOSE)
    return bool(loose or ((box.nearest > 0) & (box.nearest <= box.reach / 1e3)).any())
