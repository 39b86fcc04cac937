"""The types of the paper's symbols."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]  # a point, or points as rows
Point = tuple[Array, float]  # x and f(x)
Rng = np.random.Generator
Function = Callable[[Array], float]  # f or P, called h where it may be either
Formula = Callable[[Array, float, Array, float, float], float]  # P, of x, f(x), x*, f(x*) and r
Solver = Callable[[Function, Array, Array, Array], Array]  # a local minimiser, of h, x, low, high
