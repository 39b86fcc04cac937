"""Twenty problems in one variable, since the paper has only one.

They are those of Hansen, Jaumard and Lu, Mathematical Programming 55 (1992), as other test sets
restate them, and turned into minimisations. We have not seen the original.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import cos, exp, log, pi, sin
from scipy.optimize import minimize_scalar

from ffm.problems import Problem


def _sextic(x: Any) -> Any:
    return (((((1 / 6 * x - 52 / 25) * x + 39 / 80) * x + 7.1) * x - 3.95) * x - 1) * x + 0.1


FORMULAS: list[tuple[Callable[[Any], Any], float, float]] = [
    (_sextic, -1.5, 11),
    (lambda x: sin(x) + sin(10 * x / 3), 2.7, 7.5),
    (lambda x: -sum([k * sin((k + 1) * x + k) for k in range(1, 6)]), -10, 10),
    (lambda x: -(16 * x**2 - 24 * x + 5) * exp(-x), 1.9, 3.9),
    (lambda x: (3 * x - 1.4) * sin(18 * x), 0, 1.2),
    (lambda x: -(x + sin(x)) * exp(-(x**2)), -10, 10),
    (lambda x: sin(x) + sin(10 * x / 3) + log(x) - 0.84 * x + 3, 2.7, 7.5),
    (lambda x: -sum([k * cos((k + 1) * x + k) for k in range(1, 6)]), -10, 10),
    (lambda x: sin(x) + sin(2 * x / 3), 3.1, 20.4),
    (lambda x: -x * sin(x), 0, 10),
    (lambda x: 2 * cos(x) + cos(2 * x), -pi / 2, 2 * pi),
    (lambda x: sin(x) ** 3.0 + cos(x) ** 3.0, 0, 2 * pi),
    (lambda x: -(x ** (2 / 3)) - (1 - x**2) ** (1 / 3), 0.001, 0.99),
    (lambda x: -exp(-x) * sin(2 * pi * x), 0, 4),
    (lambda x: (x**2 - 5 * x + 6) / (x**2 + 1), -5, 5),
    (lambda x: 2 * (x - 3) ** 2 + exp(x**2 / 2), -3, 3),
    (lambda x: x**6.0 - 15 * x**4.0 + 27 * x**2 + 250, -4, 4),
    (lambda x: np.minimum(x - 2, 1) ** 2 + 2 * log(np.maximum(x - 2, 1)), 0, 6),
    (lambda x: -x + sin(3 * x) - 1, 0, 6.5),
    (lambda x: (sin(x) - x) * exp(-(x**2)), -10, 10),
]


def _problem(number: int, f: Callable[[Any], Any], low: float, high: float) -> Problem:
    """It lists one global minimiser, polished from a fine grid."""
    grid = np.linspace(low, high, 10_001)
    near = grid[np.clip(f(grid).argmin() + np.array([-1, 1]), 0, len(grid) - 1)]
    x = minimize_scalar(f, bounds=near, options={"xatol": 1e-9}).x
    return Problem(lambda x: f(x[0]), [(low, high)], name=f"Hansen {number}", minimisers=[(x,)])


TWENTY = {p.name: p for p in (_problem(k, *row) for k, row in enumerate(FORMULAS, 1))}
