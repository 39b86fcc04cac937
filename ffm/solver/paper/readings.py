"""The other ways of reading Step 5, and the options that choose among them."""

import math
from dataclasses import dataclass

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
SIGNS = {"both": (-1, 1), "plus": (1,)}


@dataclass
class Step5:
    """Each cycle begins with the next of the starts x* ± δeⁱ."""

    signs: tuple[int, ...]
    tries_all: bool  # of the starts, until one leads lower
    continues: bool  # from the last x′ if none is lower, as Step 5's own words have it

    def __call__(self, search: Search, P: Filled) -> Array | None:
        starts = in_turn(search, P, self.signs)
        for x in starts:
            x_prime = search.descend_filled(P, x)
            fx, is_last = search.f(x_prime), x is starts[-1] or not self.tries_all
            if fx < P.f_star or (self.continues and is_last and fx < math.inf):
                return x_prime
            search.record("dead end", x_prime)
            if is_last and not self.continues:
                break
        return None


def in_turn(search: Search, P: Filled, signs: tuple[int, ...]) -> list[Array]:
    axis, second = divmod(search.k - 1, len(signs))
    ways = [(i, x) for i, sign, x in search.ways_out(P.x_star, axis) if sign in signs]
    first = second if len(ways) > 1 and ways[0][0] == ways[1][0] else 0
    return [x for _, x in ways[first:] + ways[:first]]
