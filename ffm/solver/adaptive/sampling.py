"""Quasi-random points, and the choice of a new start among them."""

import math

import numpy as np
from scipy.spatial.distance import cdist
from scipy.stats import qmc

from ffm.notation import Array, Point, Rng
from ffm.solver.adaptive import tuning
from ffm.solver.core.objective import MOST_REDRAWS, Objective
from ffm.status import Status, Stop

KEPT = 500  # so that time and memory do not grow with the run


class Sample:
    def __init__(self, objective: Objective, rng: Rng) -> None:
        n = objective.box.n
        self._objective = objective
        # A random shift serves as well as scrambling, and costs far less to set up.
        self._sobol, self._shift = qmc.Sobol(n, scramble=False), rng.random(n)
        self._sobol.random(1)  # SciPy warns unless the first draw is a power of 2
        self.points, self.values = np.empty((0, n)), np.empty(0)
        self._unused, self.drawn = np.empty(0, dtype=bool), 0

    def draw(self, batches: float = 1, inwards: float = 0) -> None:
        constant, each = tuning.BATCH
        objective, box = self._objective, self._objective.box
        objective.phase = "sample"
        size = min(round(batches * (constant + each * box.n)), KEPT)
        points = box.lower + (self._sobol.random(size) + self._shift) % 1
        points[0] += inwards * (box.lower + 0.5 - points[0])
        self.drawn += size
        values = objective.batch(points)
        self.points = np.concatenate([self.points, points])[-KEPT:]
        self.values = np.concatenate([self.values, values])[-KEPT:]
        self._unused = np.concatenate([self._unused, values < math.inf])[-KEPT:]

    def usual_value(self) -> float:
        """A typical value of f, from the first points drawn. One of them is near the centre."""
        self.draw(inwards=tuning.INWARDS)
        while self._objective.best == math.inf:
            if self.drawn >= MOST_REDRAWS * self._objective.box.n:
                raise Stop(Status.NO_FINITE_VALUE)
            self.draw()
        finite = sorted(value for value in self.values.tolist() if value < math.inf)
        return float(finite[len(finite) // 3]) if finite else self._objective.best

    def take_isolated(self, minima: Array, depths: Array) -> Point | None:
        """The low point farthest from any lower one: the likeliest to have a basin of its own."""
        unused = np.flatnonzero(self._unused)
        low = unused[self.values[unused].argsort()[: tuning.CANDIDATES]]
        return self._take(low, self.values, minima, depths)

    def take_sunken(self, minima: Array) -> Point | None:
        """Likewise, of points far below a fitted quadratic, as one on the lip of a well is."""
        n, values = self._objective.box.n, self.values / abs(self.values).max()
        if len(values) < (n + 1) * (n + 2) or not np.isfinite(values).all():
            return None
        linear = np.column_stack([self.points, np.ones(len(values))])
        i, j = np.triu_indices(n + 1)
        terms = linear[:, i] * linear[:, j]
        heights = values - terms @ np.linalg.lstsq(terms.T @ terms, terms.T @ values)[0]
        sunken = np.flatnonzero(self._unused & (heights < -2 * abs(heights).mean() - 1e-9))
        return self._take(sunken, heights, minima, np.full(len(minima), -math.inf))

    def _take(self, low: np.ndarray, heights: Array, minima: Array, depths: Array) -> Point | None:
        if not len(low):
            return None
        distances = cdist(self.points[low], np.concatenate([self.points, minima]))
        distances[np.concatenate([heights, depths]) >= heights[low, None]] = math.inf
        chosen = low[distances.min(axis=1).argmax()]
        self._unused[chosen] = False
        return self.points[chosen], float(self.values[chosen])
