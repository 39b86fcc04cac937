"""Curve fits of 2 to 9 parameters: noisy made-up data, and boxes as loose as people give."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy import cos, exp, geomspace, linspace, pi, sin
from scipy.optimize import least_squares

from ffm.notation import Array


class Model(NamedTuple):
    curve: Callable[..., Any]  # of the abscissae and then each parameter
    t: Array
    typical: tuple[float, ...]
    # For each parameter: + from zero, ± either sign, d many decades, t among the abscissae,
    # and for what people write to mean no bound: z from zero, w either sign
    ranges: str
    noise: float  # as a share of the curve's spread


def _peak(t: Array, height: float, centre: float, width: float) -> Any:
    return height * exp(-(((t - centre) / width) ** 2))


def _line(t: Array, height: float, centre: float, width: float) -> Any:
    return height / (1 + ((t - centre) / width) ** 2)


def _wave(t: Array, period: float, even: float, odd: float) -> Any:
    return even * cos(angle := 2 * pi / period * t) + odd * sin(angle)


def _decays(t: Array, *p: float) -> Any:
    return np.dot(p[::2], exp(-np.outer(p[1::2], t)))


def _rational(t: Array, *p: float) -> Any:
    """The numerator's coefficients, and then the denominator's after its 1."""
    powers = t ** np.arange(len(p) // 2 + 1)[:, None]
    return np.dot(p[: len(powers)], powers) / (1 + np.dot(p[len(powers) :], powers[1:]))


def _two(shape: Callable[..., Any], t: Array, p: tuple[float, ...]) -> Any:
    return shape(t, *p[:3]) + shape(t, *p[3:])


MODELS = {
    "saturation": Model(
        lambda t, a, k: a * (1 - exp(-k * t)),
        linspace(60, 900, 15), (300, 4e-4), "++", 1e-2),
    "Arrhenius": Model(
        lambda t, a, energy: a * exp(-energy / t),
        linspace(290, 380, 12), (4e9, 7e3), "d+", 1e-2),
    "damped ratio": Model(
        lambda t, k, a, b: exp(-k * t) / (a + b * t),
        linspace(0.4, 7, 40), (0.2, 5e-3, 1e-2), "+++", 0.1),
    "thermistor": Model(
        lambda t, a, b, c: a * exp(b / (t + c)),
        linspace(40, 130, 19), (0.01, 5e3, 300), "+++", 3e-4),
    "shifted power": Model(
        lambda t, a, b, c: a * (b + t) ** (-1 / c),
        linspace(6, 13, 60), (-2e3, 40, 0.9), "±++", 2e-3),
    "narrow peak": Model(_peak, linspace(400, 520, 45), (0.4, 455, 5), "+t+", 0.05),
    "Richards": Model(
        lambda t, a, b, k, d: a / (1 + exp(b - k * t)) ** (1 / d),
        linspace(1, 16, 16), (600, 5, 0.7, 1.3), "++++", 0.08),
    "enzyme": Model(
        lambda t, a, b, c, d: a * t * (t + b) / (t * (t + c) + d),
        geomspace(0.06, 4, 12), (0.2, 0.2, 0.12, 0.14), "±±±±", 0.05),
    "dose response": Model(
        lambda t, a, b, k, h: a + b / (1 + (k / t) ** h),
        geomspace(1e-9, 1e-4, 20), (5, 90, 3e-7, 1.2), "±+d+", 0.05),
    "fast and slow decay": Model(_decays, geomspace(1e-4, 30, 36), (5, 400, 2, 0.3), "dddd", 1e-2),
    "ringing": Model(
        lambda t, k, period, a, b: exp(-k * t) * _wave(t, period, a, b),
        linspace(0, 12, 80), (0.25, 1.7, 2, -1), "++±±", 0.1),
    "offset decays": Model(
        lambda t, c, *p: c + _decays(t, *p),
        linspace(0, 330, 34), (0.4, 2, 0.012, -1.4, 0.025), "±±+±+", 5e-3),
    "quadratic ratio": Model(
        _rational, linspace(10, 380, 60), (1.5, -0.15, 2.5e-3, -1.5e-3, 2e-5), "±±±±±", 5e-3),
    "three decays": Model(_decays, linspace(0, 1.2, 25), (0.1, 1, 0.9, 3, 1.5, 6), "++++++", 1e-4),
    "cubic ratio": Model(
        _rational, linspace(-3, 2.2, 40), (1300, 1500, 600, 80, 0.9, 0.4, 0.04), "+++++++", 0.03),
    "doublet": Model(
        lambda t, c, *p: c + _two(_line, t, p),
        linspace(0, 100, 80), (1, 8, 35, 3, 5, 58, 6), "±+t++t+", 0.05),
    "peaks on a slope": Model(
        lambda t, a, k, *p: a * exp(-k * t) + _two(_peak, t, p),
        linspace(0, 250, 100), (100, 0.01, 90, 105, 22, 70, 155, 18), "+++t++t+", 0.06),
    "three cycles": Model(
        lambda t, c, a, b, *p: c + _wave(t, 12, a, b) + _two(_wave, t, p),
        linspace(1, 160, 100), (10, 3, 0.6, 45, -1.6, 0.6, 26, 0.3, 1.5), "+±±+±±+±±", 0.5),
}  # fmt: skip
WIDE_MODELS = {
    "saturation": MODELS["saturation"]._replace(ranges="zz"),
    "dose response": MODELS["dose response"]._replace(ranges="wzzz"),
    "enzyme": MODELS["enzyme"]._replace(ranges="wwww"),
    "ringing": MODELS["ringing"]._replace(ranges="z+ww"),
}
FITS = {"fits": MODELS, "wide-fits": WIDE_MODELS}  # by suite


class Fit:
    """One random instance of a model. Called, it gives the sum of squares."""

    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        self._model = model
        true = rng.uniform(0.9, 1.1, len(model.typical)) * model.typical
        clean = model.curve(model.t, *true)
        self._data = clean + rng.normal(0, model.noise * clean.std(), len(clean))
        self.bounds = np.array(
            [self._range(*pair, rng) for pair in zip(model.ranges, true, strict=True)]
        )
        # The best fit near the truth. A solver that finds a better one elsewhere has solved it too.
        accuracy = {"xtol": 1e-15, "ftol": 1e-15, "gtol": None, "max_nfev": 3000}
        with np.errstate(all="ignore"):
            best = least_squares(
                lambda z: self.residuals(z * abs(true)), np.sign(true), "3-point",
                self.bounds.T / abs(true), **accuracy,
            )  # fmt: skip
        self.minimum = float(2 * best.cost)

    def __call__(self, x: Array) -> float:
        residuals = self.residuals(x)
        return float(residuals @ residuals)

    def residuals(self, x: Array) -> Any:
        return self._model.curve(self._model.t, *x) - self._data

    def _range(self, kind: str, true: float, rng: np.random.Generator) -> tuple[float, float]:
        if kind == "t":
            return self._model.t[0], self._model.t[-1]
        if kind in "zw":
            reach = 10.0 ** rng.integers(9, 19)
            return 0.0 if kind == "z" else -reach, reach
        below, above = abs(true) * 10 ** rng.uniform(0.3, 2.3, 2)
        if kind == "d":
            return true / 10 ** rng.uniform(2, 5), true * 10 ** rng.uniform(2, 5)
        return 0.0 if kind == "+" else -below, above
