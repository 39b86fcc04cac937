"""§4.1: where a descent starts, in the proposed method and in the conventional one."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ffm.notation import Array, Function
from ffm.trace import Record, ignore

BLOCK = 2**14  # numbers. Many small arrays would be slow, and one large one would need copying


def one_by_one(h: Function, points: Array) -> Array:
    return np.array([h(x) for x in points])


@dataclass
class Ruls:
    """Randomly and uniformly local search: look around a start before descending from it.

    Its Steps 4 and 5, which run the local solver and add the minimiser to M, are in the cycle.
    """

    low: Array
    high: Array
    rng: np.random.Generator
    b: int = 3
    m: float = 5.0
    values: Callable[[Function, Array], Array] = one_by_one  # a caller may have a quicker way
    record: Record = ignore
    M: list[Array] = field(default_factory=list)  # the points used so far, in blocks of rows

    def start(self, h: Function, x: Array) -> Array:
        # Step 1. The paper leaves a undefined while M holds x alone.
        distances = np.sqrt(np.concatenate([((block - x) ** 2).sum(axis=1) for block in self.M]))
        others = distances[distances > 0]
        a = others.sum() / len(others) if len(others) else np.linalg.norm(self.high - self.low) / 2

        # Step 2. As printed, Γ may reach outside the box.
        Y = self.draw(np.maximum(x - a / self.m, self.low), np.minimum(x + a / self.m, self.high))
        self.remember(Y)

        # Step 3. Of points that tie, X₁ keeps the first.
        best = self.lowest(h, np.concatenate([x[None], Y]))
        self.record("sample", best, Y, float(a))
        return best

    def draw(self, low: Array, high: Array) -> Array:
        """b·n uniform random points."""
        return low + (high - low) * self.rng.random((self.b * len(low), len(low)))

    def lowest(self, h: Function, points: Array) -> Array:
        return np.array(points[self.values(h, points).argmin()])

    def remember(self, points: Array) -> None:
        rows = points.reshape(-1, len(self.low))
        if self.M and self.M[-1].size + rows.size <= BLOCK:
            rows = np.concatenate([self.M.pop(), rows])
        self.M.append(rows)


class Conventional(Ruls):
    """§5.2.1: it draws a single point, and never looks around."""

    def start(self, h: Function, x: Array) -> Array:
        return x

    def draw(self, low: Array, high: Array) -> Array:
        return self.rng.uniform(low, high, (1, len(low)))
