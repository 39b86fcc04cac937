"""A bowl on [−1, 1]ⁿ with small wells in its sides. The deepest is as narrow as any."""

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.spatial.distance import cdist

from ffm.notation import Array

RADII = {2: 0.12, 3: 0.2, 4: 0.28}  # of the deepest well, by n


class Wells:
    def __init__(self, n: int, count: int, rng: np.random.Generator) -> None:
        radius = RADII[n]
        self._vertex, deepest = rng.uniform(-0.7, 0.7, (2, n))
        while not 0.6 < np.linalg.norm(deepest - self._vertex) < 1:
            self._vertex, deepest = rng.uniform(-0.7, 0.7, (2, n))
        others = rng.uniform(-1, 1, (50 * count, n))
        others = others[np.linalg.norm(others - deepest, axis=1) > 2 * radius][: count - 1]
        self._centres = np.vstack([deepest, others])
        # No two wells overlap.
        gaps = np.sort(cdist(self._centres, np.vstack([self._centres, self._vertex])))[:, 1]
        self._squared_radii = np.append(radius, gaps[1:] / 2) ** 2
        bottoms = np.append(-1, rng.uniform(-0.6, 0.3, count - 1))
        self._depths = np.maximum(((self._centres - self._vertex) ** 2).sum(1) - bottoms, 0)
        # By symmetry, the minimum lies on the line from the well's centre to the vertex.
        self.minimum = float(
            minimize_scalar(
                lambda t: self(deepest + t * (self._vertex - deepest)),
                bounds=(0, radius / 2),
                options={"xatol": 1e-10},
            ).fun
        )

    def __call__(self, x: Array) -> float:
        inside = np.maximum(1 - ((x - self._centres) ** 2).sum(1) / self._squared_radii, 0)
        return float((x - self._vertex) @ (x - self._vertex) - self._depths @ inside**2)
