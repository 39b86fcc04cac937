"""Randomly and uniformly local search, §4.1: look around a start before descending from it."""

import numpy as np

from ffm.core.checks import Array
from ffm.core.objective import Objective
from ffm.local import Surface


class Ruls:
    def __init__(self, objective: Objective, rng: np.random.Generator, b: int, m: float) -> None:
        self.objective, self.rng, self.b, self.m = objective, rng, b, m
        self.memory = np.empty((0, objective.box.n))  # M

    def remember(self, points: Array) -> None:
        self.memory = np.vstack([self.memory, points])

    def mean_distance(self, x: Array) -> float:
        """Step 1: a, the mean distance from x to the other points of M."""
        distances = np.linalg.norm(self.memory - x, axis=1)
        others = distances[distances > 0]
        # The paper leaves a undefined while M holds x alone.
        return float(others.mean() if len(others) else np.linalg.norm(self.objective.box.width) / 2)

    def better_start(self, surface: Surface, x: Array, fx: float) -> tuple[Array, float]:
        """Steps 2 and 3: the lowest of x and b·n random points of Γ, and f there."""
        objective, box = self.objective, self.objective.box
        a = self.mean_distance(x)
        # As printed, Γ may reach outside the box.
        low, high = box.clip(x - a / self.m), box.clip(x + a / self.m)
        points = self.rng.uniform(low, high, (self.b * box.n, box.n))
        self.remember(points)
        candidates = [(x, fx), *zip(points, objective.batch(points).tolist(), strict=True)]
        best = min(candidates, key=lambda candidate: surface.value(*candidate))
        objective.record("sample", *best, points, a)
        return best
