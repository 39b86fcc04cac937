"""A real problem with a known answer, as the default of the last notebook."""

import numpy as np
from scipy.spatial.distance import pdist

from ffm.core.checks import Array


def lennard_jones(x: Array) -> float:
    """The energy of atoms at the rows of x.reshape(-1, 3). Infinite where two meet.

    For seven atoms the lowest is −16.505384.
    """
    with np.errstate(divide="ignore", over="ignore"):
        attraction = pdist(x.reshape(-1, 3), "sqeuclidean") ** -3.0
        return float(4 * (attraction * (attraction - 1)).sum())
