"""§4.2: the filled function algorithm. Its parts are passed in, and default to the printed ones."""

import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ffm import interior_point
from ffm.filled import LARGEST, Filled, eq6
from ffm.notation import Array, Formula, Function, Solver
from ffm.ruls import Ruls
from ffm.status import Status
from ffm.trace import Record, ignore


@dataclass
class Search:
    f: Function
    low: Array
    high: Array
    ruls: Ruls  # or `Conventional`
    filled: Formula = eq6
    solver: Solver = interior_point.descend  # Note (1)
    escape: Callable[["Search", Filled], Array | None] | None = None  # another reading of Step 5
    record: Record = ignore

    # Step 1. The paper gives no B, and no factor by which r grows.
    eps: float = 1e-20
    B: int = 1000
    r: float = 100.0
    r_growth: float = 10.0
    delta: float = 1e-3  # Note (2): ‖∇P‖ = 2δ there, which is above the solver's tolerance
    k: int = 1
    axis: int = 0  # Step 5 names no i, so it goes on from its last success

    def run(self, sample: Array | None = None) -> tuple[Array, Status]:
        """Step 6's x*, and why it stopped. A sample takes the place of Step 2's random points."""
        f, r, f_before = self.f, self.r, math.inf

        # Step 2
        Y = self.ruls.draw(self.low, self.high) if sample is None else sample
        self.ruls.remember(Y)
        x = self.ruls.lowest(f, Y)
        self.record("sample", x, Y)

        while True:
            # Step 3
            x = self.ruls.start(f, x)  # RULS's Steps 1 to 3
            self.record("start", x)
            x_star = self.solver(f, x, self.low, self.high)  # its Step 4
            f_star = f(x_star)  # its Step 5
            self.ruls.remember(x_star)
            self.record("minimum", x_star)

            # Step 6. The paper prints k < B, which would stop at once.
            if abs(f_star - f_before) <= self.eps:
                return x_star, Status.CONVERGED
            if self.k >= self.B:
                return x_star, Status.MAXITER

            # Step 4
            P = Filled(self.filled, f, x_star, f_star, r)

            # Step 5
            x_prime = self.escape(self, P) if self.escape else self.step_5(P)
            if x_prime is None:  # Step 6: P has no stable point
                return x_star, Status.CONVERGED
            self.record("escape", x_prime, None, r)
            self.ruls.remember(x_prime)
            x, f_before, self.k = x_prime, f_star, self.k + 1

            # Step 6: increase r. It first acts in the next Step 4.
            r = min(max(r * self.r_growth, sys.float_info.min), LARGEST)

    def step_5(self, P: Filled) -> Array | None:
        """The first x′ that is lower than x*, as Note (3) and both worked examples require."""
        for i, _, x in self.ways_out(P.x_star, self.axis):
            x_prime = self.descend_filled(P, x)
            if self.f(x_prime) < P.f_star:
                self.axis = i + 1
                return x_prime
            self.record("dead end", x_prime)  # at a wall, not a stable point, so M does not get it
        return None

    def descend_filled(self, P: Filled, x: Array) -> Array:
        return self.solver(P, self.ruls.start(P, x), self.low, self.high)

    def ways_out(self, x_star: Array, first_axis: int) -> Iterator[tuple[int, int, Array]]:
        """Each i, sign and x* ± δeⁱ. Only + is printed, but the first worked example goes left."""
        for turn in range(len(x_star)):
            i = (first_axis + turn) % len(x_star)
            for sign in (-1, 1):
                x = x_star.copy()
                x[i] = min(max(x[i] + sign * self.delta, self.low[i]), self.high[i])
                if x_star[i] != (self.low if sign < 0 else self.high)[i]:  # or a wall is in the way
                    yield i, sign, x
