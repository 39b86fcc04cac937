"""The earlier filled functions of §2.2, as printed, faults and all.

Each takes the distance ‖x − x*‖ and f(x), as scalars or arrays. study/variants.py has them in the
form that the cycle takes.
"""

from typing import Any

import numpy as np


def P(distance: Any, fx: Any, r: float, rho: float) -> Any:
    """Eq. 2. The norm is not squared in the paper."""
    return np.exp(-distance / rho**2) / (r + fx)


def G(distance: Any, fx: Any, r: float, rho: float, p: int = 2) -> Any:
    """Eq. 3."""
    return -(rho**2 * np.log(r + fx) + distance**p)


def Q(distance: Any, fx: Any, f_star: float, a: float) -> Any:
    """Eq. 4."""
    return -(fx - f_star) * np.exp(a * distance**2)


def H(distance: Any, fx: Any, f_star: float, a: float) -> Any:
    """Eq. 5."""
    return 1 / np.log(1 + fx - f_star) - a * distance**2
