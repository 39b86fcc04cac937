"""The cycle: descend f, then spend calls on whichever way out has had least of its share."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ffm.adaptive import tuning
from ffm.adaptive.descent import Descents
from ffm.adaptive.evolution import evolve
from ffm.adaptive.sampling import Sample
from ffm.adaptive.walks import Walks
from ffm.core import checks
from ffm.core.box import Box
from ffm.core.checks import Array
from ffm.core.objective import MOST_REDRAWS, Objective
from ffm.core.result import SAME_MINIMUM
from ffm.status import Status, Stop


@dataclass
class Options:
    patience: int | None = None  # calls with no lower basin, after which the search ends
    tol: float = 0.0  # a basin that is lower by no more than this does not count

    def __post_init__(self) -> None:
        if self.patience is not None:
            self.patience = checks.count("patience", self.patience)


def search_space(box: Box, start: Array | None) -> tuple[Box, Array | None]:
    origin = box.user_lower if start is None else box.to_user(start)
    return Box(box.user_lower, box.user_upper, origin), None if start is None else np.zeros(box.n)


class Search:
    def __init__(
        self,
        objective: Objective,
        x0: Array | None,
        rng: np.random.Generator,
        use: tuning.Ingredients = tuning.Ingredients(),  # noqa: B008  (it is frozen)
    ) -> None:
        self.objective, self.rng, self.use, self.n = objective, rng, use, objective.box.n
        self.start = None if x0 is None else (x0, objective(x0))
        self.sample, self.walks = Sample(objective, rng), Walks(objective, rng)
        self.descents = Descents(objective, rng, use, self._usual_value())
        self.axes = objective.box.axes
        self.fineness = self.evolutions = 0

    def run(self, options: Options) -> Status:
        objective, patience = self.objective, options.patience
        self._first_descent()
        moves = self._moves()
        charged = {name: float(tuning.HEAD_START[name] * self.n) for name in moves}
        found_at = self._effort()
        while True:
            objective.end_iteration()
            name = min(moves, key=lambda name: charged[name] / tuning.SHARES[name])
            effort, x_star = self._effort(), objective.best_point
            impatient = effort - found_at >= (patience or self._patience())
            (self.descents.finish_the_lowest if impatient else moves[name])()
            charged[name] += max(self._effort() - effort, self.n)
            if abs(objective.best_point - x_star).max() > SAME_MINIMUM:
                found_at, self.fineness = self._effort(), max(self.fineness - 1, 0)
                charged[name] *= tuning.REWARD
                continue
            self.descents.polish()  # only now, as most minima are soon left for lower ones
            if impatient:
                return Status.CONVERGED

    def walk(self) -> None:
        """Along each axis and towards other minima, more finely after each failure."""
        step = max(tuning.COARSEST_STEP / (1 + tuning.FINER) ** self.fineness, tuning.FINEST_STEP)
        self.fineness += step > tuning.FINEST_STEP
        self._sweep_and_descend(step * self.rng.uniform(0.8, 1.2), math.inf)

    def short_walk(self) -> None:
        """A few small steps, for basins finer than any whole walk could afford to see."""
        step = self._log_uniform(*tuning.SHORT_STEPS)
        self._sweep_and_descend(step, tuning.SHORT_WALK * step)

    def dip(self) -> None:
        """A dip seen on a walk may lead lower, even though it lies above f(x*)."""
        if dip := self.walks.take_dip(self.descents.points):
            self.descents.descend(dip.x, dip.fx, tuning.WALK_RADIUS * dip.step)

    def restart(self) -> None:
        """For small, isolated basins, which walks rarely cross."""
        self.sample.draw()
        if start := self.sample.take_isolated(self.descents.points, self.descents.values):
            self.descents.descend(*start, tuning.RESTART_RADIUS)

    def hop(self) -> None:
        """Descend from a random point near the best, much as RULS does."""
        objective = self.objective
        objective.enter("sample")
        size = self._log_uniform(*tuning.HOPS)
        x = objective.box.clip(objective.best_point + size * self.rng.standard_normal(self.n))
        if (fx := objective(x)) < math.inf:
            self.descents.descend(x, fx, size / 2)

    def evolve(self) -> None:
        """A population feels the overall slope beneath ripples and steps."""
        if len(self.descents.values) == 1:  # no sign of either, and it is the costliest move
            return
        objective, bar = self.objective, self.objective.best
        objective.enter("evolution")
        crowding = tuning.POPULATION * (1 + tuning.POPULATION_GROWTH) ** min(self.evolutions, 5)
        self.evolutions += 1
        evolve(objective, self.rng, objective.best_point, tuning.SPREAD, crowding, bar)
        if objective.best < bar:
            self._descend_from_best(1e-4)

    def _moves(self) -> dict[str, Callable[[], None]]:
        use = self.use
        wanted = {
            self.walk: use.filled_function,
            self.dip: use.filled_function and use.dips,
            self.restart: use.restarts,
            self.short_walk: use.filled_function and use.short_walks,
            self.hop: use.hops,
            self.evolve: use.evolution,
        }
        return {move.__name__: move for move, used in wanted.items() if used}

    def _first_descent(self) -> None:
        if self.start and self.start[1] < math.inf:
            self.descents.descend(*self.start, tuning.RESTART_RADIUS)
            if self.descents.best <= self.sample.values.min():
                return
        if self.n >= tuning.OPENING_FROM_N and self.use.filled_function and self.use.opening_walk:
            step = tuning.OPENING_STEP * self.rng.uniform(0.8, 1.2)
            self.walks.sweep(self.axes, step, opening=True)
        self._descend_from_best(tuning.FIRST_RADIUS)

    def _sweep_and_descend(self, step: float, reach: float) -> None:
        f_star = self.objective.best
        towards = self.descents.points[1 : 1 + tuning.OTHER_MINIMA] - self.descents.points[0]
        towards /= abs(towards).max(axis=1, keepdims=True)
        self.walks.sweep(np.concatenate([self.axes, towards]), step, reach)
        if self.objective.best < f_star:
            self._descend_from_best(tuning.WALK_RADIUS * step)

    def _descend_from_best(self, radius: float) -> None:
        self.descents.descend(self.objective.best_point, self.objective.best, radius)

    def _usual_value(self) -> float:
        """A typical value of f, from the first sample."""
        self.sample.draw()
        while self.objective.best == math.inf:
            if self.objective.nfev >= MOST_REDRAWS * self.n:
                raise Stop(Status.NO_FINITE_VALUE)
            self.sample.draw()
        finite = sorted(value for value in self.sample.values.tolist() if value < math.inf)
        return float(finite[len(finite) // 3]) if finite else self.objective.best

    def _log_uniform(self, low: float, high: float) -> float:
        return low * math.pow(high / low, self.rng.random())

    def _effort(self) -> int:
        """In calls, with each of the user's gradients worth the n that it saves."""
        return self.objective.nfev + self.n * self.objective.njev

    def _patience(self) -> int:
        """The more basins there are, the likelier that one has been missed."""
        each, most = tuning.PATIENCE
        return self.n * min(each * len(self.descents.values), most)
