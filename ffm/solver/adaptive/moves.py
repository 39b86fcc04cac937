"""Phase 2: the ways out of a basin, on one scale, and the calls that each has been charged."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from ffm.notation import Array, Rng
from ffm.solver.adaptive import tuning
from ffm.solver.adaptive.descent import Descents
from ffm.solver.adaptive.evolution import evolve
from ffm.solver.adaptive.sampling import Sample
from ffm.solver.adaptive.walks import Walks
from ffm.solver.core.objective import Objective
from ffm.trace import SAME_MINIMUM, ignore

LAST_POLISHES = 30


class Moves:
    def __init__(self, objective: Objective, x0: Array | None, rng: Rng, thorough: bool) -> None:
        """Makes the first descent. Unless it is thorough, it then makes only restarts."""
        self.objective, self.box, self.rng = objective, objective.box, rng
        f0, n = math.inf if x0 is None else objective(x0), self.box.n
        self.sample, self.walks = Sample(objective, rng), Walks(objective, rng)
        self.descents = Descents(objective, rng, self.sample.usual_value(), thorough)
        self.fineness = self.evolutions = self.repeats = 0
        charged = {name: outset * n / share for name, (share, outset) in tuning.MOVES.items()}
        charged["evolve"] *= max(1, n / 10) ** 2  # it needs some n² calls to learn anything
        self.charged = charged if thorough else {"restart": charged["restart"]}
        if x0 is not None and f0 < math.inf:
            self.descents.descend(x0, f0, tuning.RADIUS)
            if self.descents.best <= self.sample.values.min():
                return
        rippled = thorough and (n <= 2 or self.walks.open())
        if rippled and n >= 5:
            self.charged["evolve"] *= tuning.SOONER
        self.descents.descend(objective.best_point, objective.best, 1.5 * tuning.RADIUS, rippled)

    def make_next(self, most_effort: int) -> bool:
        """The move that has had least of its share. True if it finds a lower basin."""
        name, effort = min(self.charged, key=self.charged.__getitem__), self.objective.effort
        # While restarts keep leading to known minima, any other basin is small, and not a ripple.
        few_basins = self.repeats >= tuning.FEW_BASINS * len(self.descents.values)
        skipped = few_basins and name in ("hop", "evolve")
        move = ignore if skipped else getattr(self.descents if name == "polish" else self, name)
        moved = self.leads_lower(move, most_effort)
        share = tuning.MOVES[name][0] * (tuning.FAVOUR if few_basins and name == "restart" else 1)
        self.charged[name] += max(self.objective.effort - effort, self.box.n) / share
        if moved:
            self.charged[name] *= tuning.REWARD
            self.fineness = max(self.fineness - 1, 0)
        return moved

    def leads_lower(self, move: Callable[[], object], most_effort: float = math.inf) -> bool:
        """Make a move on this scale. True if it takes the best point to another basin."""
        self.objective.move_to(self.box)
        x_star = self.objective.best_point
        with self.objective.until(most_effort):
            move()
        return bool(abs(self.objective.best_point - x_star).max() > SAME_MINIMUM)

    def settle(self) -> None:
        """Polish until the best point comes to rest."""
        for _ in range(LAST_POLISHES):
            self.is_settled = self.descents.polish()
            if self.is_settled:
                break

    def walk(self) -> None:
        """Along each axis and towards two other minima, more finely after each failure."""
        coarsest, finest = tuning.STEPS
        step = max(coarsest / (1 + tuning.FINER) ** self.fineness, finest)
        self.fineness += step > finest
        self._sweep_and_descend(step * self.rng.uniform(0.8, 1.2), math.inf)

    def short_walk(self) -> None:
        """A few small steps, for basins finer than any whole walk could afford to see."""
        step = self._log_uniform(tuning.SHORT_STEPS)
        self._sweep_and_descend(step, 4 * step)

    def dip(self) -> None:
        """A dip seen on a walk may lead lower, even though it lies above f(x*)."""
        if dip := self.walks.take_dip(self.descents.points):
            self.descents.descend(dip.x, dip.fx, dip.radius)

    def restart(self) -> None:
        """For small, isolated basins, which walks rarely cross."""
        self.sample.draw(batches=min(1 + self.repeats / 2, 8))
        minima, depths = self.descents.points, self.descents.values
        sunken = self.sample.take_sunken(minima) if self.rng.random() < 0.7 else None
        if start := sunken or self.sample.take_isolated(minima, depths):
            new = self.descents.descend(*start, tuning.RADIUS)
            self.repeats = self.repeats // 2 if new else self.repeats + 1

    def hop(self) -> None:
        """Descend from a random point near the best, much as RULS does."""
        objective, size = self.objective, self._log_uniform(tuning.HOPS)
        objective.phase = "sample"
        best = objective.best_point
        x = self.box.approach(best, best + size * self.rng.standard_normal(self.box.n))
        if (fx := objective(x)) < math.inf:
            self.descents.descend(x, fx, size / 2)

    def evolve(self) -> None:
        """A population, larger each time, feels the overall slope beneath ripples and steps."""
        objective, bar = self.objective, self.objective.best
        objective.phase = "evolution"
        crowding = tuning.PARENTS * 1.6 ** min(self.evolutions, 4)
        evolve(objective, self.rng, tuning.SPREAD, crowding, bar)
        self.evolutions += 1
        if objective.best < bar:
            self._descend_from_best(1e-4)

    def _sweep_and_descend(self, step: float, reach: float) -> None:
        f_star = self.objective.best
        towards = self.descents.points[1:3] - self.descents.points[0]
        towards /= abs(towards).max(axis=1, keepdims=True)
        self.walks.sweep(itertools.chain(self.box.axes, towards), step, reach)
        if self.objective.best < f_star:
            self._descend_from_best(step / 4)

    def _descend_from_best(self, radius: float) -> None:
        self.descents.descend(self.objective.best_point, self.objective.best, radius)

    def _log_uniform(self, limits: tuple[float, float]) -> float:
        return math.exp(self.rng.uniform(*np.log(limits)))
