"""Our reimplementation of `active-set`, the default of fmincon until R2014a, for bounds alone.

Each step minimises a quadratic model of h within the box (Nocedal and Wright, Algorithm 16.3).
The rest follows fmincon's documentation and a few published runs, and guesses are marked.
Pass `descend` to `ffm.minimize` as its `solver`.
"""

import math

import numpy as np

from ffm.interior_point import SHORTEST_STEP, Gradient, differences
from ffm.notation import Array, Function

TOLERANCE = 1e-6
CALLS_A_VARIABLE, MOST_STEPS = 100, 400


def descend(
    h: Function,
    start: Array,
    low: Array,
    high: Array,
    gradient: Gradient = differences,
    calls_a_variable: float = CALLS_A_VARIABLE,
) -> Array:
    """A local minimiser of h. Unlike the barrier method's, its steps may end on a wall."""
    x, n = np.clip(start, low, high), len(start)
    if not math.isfinite(hx := h(x)):
        return x
    g, H, calls = gradient(h, x, hx, low, high), np.eye(n), 1 + n

    for _ in range(MOST_STEPS):
        slope = abs(g * ~_pressed(g, low - x, high - x)).max()
        if not TOLERANCE <= slope < math.inf or calls > calls_a_variable * n:
            break

        # Halve the step until h does not rise. That any fall will do is a guess.
        step = _lowest_of_model(H, g, low - x, high - x)
        if not np.isfinite(step).all():
            break
        while True:
            new_x = np.clip(x + step, low, high)
            new_h, calls = h(new_x), calls + 1
            if new_h <= hx:
                break
            if abs(step := step / 2).max() < SHORTEST_STEP:
                return x

        # It tests for the end only after the step, and with the slope where it arrives.
        new_g, step, calls = gradient(h, new_x, new_h, low, high), new_x - x, calls + n
        if not min(abs(new_g @ step), abs(step).max()) >= 2 * TOLERANCE:
            return np.asarray(new_x)
        x, hx, g, H = new_x, new_h, new_g, bfgs(H, step, new_g - g, 2 * step)
    return x


def _pressed(slopes: Array, least: Array, most: Array) -> np.ndarray:
    """Which variables have no room to go downhill."""
    return np.asarray(np.where(slopes > 0, least > -1e-13, most < 1e-13))


def _lowest_of_model(H: Array, g: Array, least: Array, most: Array) -> Array:
    """The step d between `least` and `most` that minimises g·d + d·Hd/2."""
    d, held = np.zeros(len(g)), _pressed(g, least, most)
    for _ in range(10 * (len(g) + 1)):  # against cycling
        free, move = np.flatnonzero(~held), np.zeros(len(g))
        try:
            move[free] = np.linalg.solve(H[free[:, None], free], -(g + H @ d)[free])
        except np.linalg.LinAlgError:  # a guess: it goes straight downhill
            return np.asarray(np.clip(-g, least, most))
        allowed = np.clip(d + move, least, most)
        if (blocked := np.flatnonzero(allowed != d + move)).size:
            shares = (allowed - d)[blocked] / move[blocked]
            first = blocked[shares.argmin()]
            d += shares.min() * move
            d[first], held[first] = allowed[first], True
            continue
        d = allowed
        slopes = g + H @ d
        inward = abs(slopes) * (held & ~_pressed(slopes, least - d, most - d))
        if inward.max() <= 1e-12:
            break
        held[inward.argmax()] = False
    return d


def bfgs(H: Array, step: Array, y: Array, push: Array) -> Array:
    """Where h curves downwards, y is mended in the two documented phases.

    `push` is the step's change in Σ c∇c over the constraints c. For bounds it is twice the step.
    """
    while -math.inf < y @ step < -1e-5:
        y[(y * step).argmin()] /= 2
    push = push * ((y * push < 0) & (y * step < 0))
    # The documentation has neither the first weight nor this other push. Both fit a published run.
    push, weight = push if push @ step > 0 else 1e-5 * np.sign(step), 0.01
    while y @ step <= 0 and weight < math.inf:
        y, weight = y + weight * push, 2 * weight
    Hs = H @ step
    if not min(y @ step, Hs @ step) > 1e-16:  # the threshold is a guess
        return H
    return np.asarray(H + np.outer(y, y) / (y @ step) - np.outer(Hs, Hs) / (Hs @ step))
