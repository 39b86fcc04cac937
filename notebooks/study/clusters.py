"""A real problem with a known answer."""

from functools import cache

import numpy as np

from ffm.notation import Array

# By the number of atoms, from Wales and Doye, J. Phys. Chem. A 101 (1997)
LOWEST_ENERGIES = {
    5: -9.103852, 6: -12.712062, 7: -16.505384, 8: -19.821489, 9: -24.113360,
    10: -28.422532, 11: -32.765970, 12: -37.967600, 13: -44.326801,
}  # fmt: skip


def lennard_jones(x: Array) -> float:
    """The energy of atoms at the rows of x.reshape(-1, 3). Infinite where two meet."""
    with np.errstate(divide="ignore", over="ignore"):
        gaps = _pairs(len(x) // 3).dot(x.reshape(-1, 3))
        attraction = np.vecdot(gaps, gaps) ** -3.0
        return float(4 * attraction.dot(attraction - 1))


@cache
def _pairs(atoms: int) -> Array:
    """A row for each, which subtracts one atom from the other. SciPy's `pdist` is slower."""
    first, second = np.eye(atoms)[list(np.triu_indices(atoms, 1))]
    return np.asarray(first - second)
