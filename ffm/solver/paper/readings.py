"""Parts for the other ways of reading Step 5 that the options `rank` and `reading` offer.

The readings "working" and "dip" are ours, and are in walking.py.
"""

import math

from ffm.cycle import Search
from ffm.filled import Filled
from ffm.notation import Array, Function
from ffm.ruls import Ruls


class RankedByF(Ruls):
    """Step 5 minimises P by RULS, but §4.1 is written in f."""

    def start(self, h: Function, x: Array) -> Array:
        return super().start(h.f if isinstance(h, Filled) else h, x)


class OnlyOnF(Ruls):
    def start(self, h: Function, x: Array) -> Array:
        return x if isinstance(h, Filled) else super().start(h, x)


RANKINGS = {"P": Ruls, "f": RankedByF, "none": OnlyOnF}


def go_on(search: Search, P: Filled) -> Array | None:
    """Step 5's own words: take one direction, and go on from x′ whatever f is there."""
    for x in in_turn(search, P):
        if search.f(x_prime := search.descend_filled(P, x)) < math.inf:  # or it is in a hole
            return x_prime
    return None


def in_turn(search: Search, P: Filled, signs: tuple[int, ...] = (-1, 1)) -> list[Array]:
    """The starts x* ± δeⁱ. Each cycle begins with the next."""
    axis, second = divmod(search.k - 1, len(signs))
    ways = [(i, x) for i, sign, x in search.ways_out(P.x_star, axis) if sign in signs]
    first = second if len(ways) > 1 and ways[0][0] == ways[1][0] else 0
    return [x for _, x in ways[first:] + ways[:first]]
