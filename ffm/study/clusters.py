"""A real problem with a known answer, as the default of the last notebook."""

import numpy as np
from scipy.spatial.distance import pdist

from ffm.notation import Array

# By the number of atoms, from Wales and Doye, J. Phys. Chem. A 101 (1997)
LOWEST_ENERGIES = {
    5: -9.103852, 6: -12.712062, 7: -16.505384, 8: -19.821489, 9: -24.113360,
    10: -28.422532, 11: -32.765970, 12: -37.967600, 13: -44.326801,
}  # fmt: skip


def lennard_jones(x: Array) -> float:
    """The energy of atoms at the rows of x.reshape(-1, 3). Infinite where two meet."""
    with np.errstate(divide="ignore", over="ignore"):
        attraction = pdist(x.reshape(-1, 3), "sqeuclidean") ** -3.0
        return float(4 * (attraction * (attraction - 1)).sum())
