"""Quasi-random points, and the choice of a new start among them."""

import math

import numpy as np
from scipy.spatial.distance import cdist
from scipy.stats import qmc

from ffm.adaptive import tuning
from ffm.core.checks import Array
from ffm.core.objective import Objective

KEPT = 500  # so that time and memory do not grow with the run


class Sample:
    def __init__(self, objective: Objective, rng: np.random.Generator) -> None:
        n = objective.box.n
        self._objective = objective
        # A random shift serves as well as scrambling, and costs far less to set up.
        self._sobol, self._shift = qmc.Sobol(n, scramble=False), rng.random(n)
        self._sobol.random(1)  # SciPy warns unless the first draw is a power of 2
        self.points, self.values = np.empty((0, n)), np.empty(0)
        self._unused = np.empty(0, dtype=bool)

    def draw(self) -> None:
        constant, each = tuning.BATCH
        objective, box = self._objective, self._objective.box
        objective.enter("sample")
        points = box.lower + (self._sobol.random(round(constant + each * box.n)) + self._shift) % 1
        values = objective.batch(points)
        kept = max(KEPT, len(points))
        self.points = np.concatenate([self.points, points])[-kept:]
        self.values = np.concatenate([self.values, values])[-kept:]
        self._unused = np.concatenate([self._unused, values < math.inf])[-kept:]

    def take_isolated(self, minima: Array, depths: Array) -> tuple[Array, float] | None:
        """The low point farthest from any lower one: the likeliest to have a basin of its own."""
        unused = np.flatnonzero(self._unused)
        if not len(unused):
            return None
        low = unused[self.values[unused].argsort()[: tuning.CANDIDATES]]
        distances = cdist(self.points[low], np.concatenate([self.points, minima]))
        distances[np.concatenate([self.values, depths]) >= self.values[low, None]] = math.inf
        chosen = low[distances.min(axis=1).argmax()]
        self._unused[chosen] = False
        return self.points[chosen], float(self.values[chosen])
