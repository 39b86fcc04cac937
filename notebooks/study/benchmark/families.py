"""Our own test functions, whose basins lie off the axes. Each has minimum 0 on [−5, 5]ⁿ."""

from collections.abc import Callable

import numpy as np
from numpy import cos, exp, pi, sqrt
from numpy.random import Generator

from ffm.notation import Array, Function

Family = Callable[[int, Generator], Function]


def _rotation(n: int, rng: Generator) -> Array:
    return np.linalg.qr(rng.standard_normal((n, n)))[0]


def _rotated(shape: Function) -> Family:
    def make(n: int, rng: Generator) -> Function:
        rotation, centre = _rotation(n, rng), rng.uniform(-3.5, 3.5, n)
        return lambda x: shape(rotation @ (x - centre))

    return make


def _ackley(z: Array) -> float:
    return float(20 + np.e - 20 * exp(-sqrt((z * z).mean())) - exp(cos(6 * pi * z).mean()))


def _ripples(z: Array) -> float:
    return float((z * z + 3 * (1 - cos(pi * z))).sum())


def _levy(z: Array) -> float:
    waves = 10 * np.sin(pi * z / 2) ** 2
    return float(waves[0] + (z[:-1] ** 2 * (1 + waves[1:])).sum() / 4 + z[-1] ** 2 / 4)


def _double_wells(z: Array) -> float:
    """2ⁿ basins with no overall slope towards the best."""
    return float((z * z * ((z - 2) ** 2 + 0.2)).sum())


def _kinks(z: Array) -> float:
    return float(abs(z) @ np.linspace(1, 10, len(z)))


def _random_wells(n: int, rng: Generator) -> Function:
    """Twenty tilted Gaussian wells. The deepest is no wider than the rest."""
    centres, depths = rng.uniform(-4.5, 4.5, (20, n)), np.append(1, rng.uniform(0.3, 0.9, 19))
    shapes = np.array([_rotation(n, rng) * rng.uniform(0.5, 2, (n, 1)) / sqrt(n) for _ in centres])

    def f(x: Array) -> float:
        z = (shapes @ (x - centres)[..., None])[..., 0]
        return float(1 - (depths * exp(-(z * z).sum(1) / 2)).max())

    return f


def _hidden_hole(n: int, rng: Generator) -> Function:
    """A wide bowl that leads away from a narrow, deeper hole."""
    bowl, hole = rng.uniform(1, 3, (2, n)) * rng.choice([-1, 1], n) * [[1], [-1]]
    radius = 0.4 * n

    def f(x: Array) -> float:
        wide = 1 + ((x - bowl) ** 2).sum() / (10 * n)
        return float(min(wide, 3 * ((x - hole) ** 2).sum() / radius**2))

    return f


FAMILIES: dict[str, Family] = {
    "Ackley": _rotated(_ackley),
    "ripples": _rotated(_ripples),
    "Levy": _rotated(_levy),
    "double wells": _rotated(_double_wells),
    "kinks": _rotated(_kinks),
    "random wells": _random_wells,
    "hidden hole": _hidden_hole,
}
