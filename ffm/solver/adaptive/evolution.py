"""An evolution strategy, for where f has kinks, steps or ripples.

It is the matrix adaptation variant of CMA-ES, which needs no eigendecomposition. The `cma` package
would cost more time for each call than the rest of the solver together.
"""

import math

import numpy as np
from scipy.linalg.lapack import dgeqrf, dorgqr

from ffm.notation import Rng
from ffm.solver.adaptive import tuning
from ffm.solver.core.objective import Objective

TOLERANCE = 1e-11
FRUITLESS = 1e-4  # a population this narrow that has not beaten the bar never will
LEVEL = 1e-9  # values that differ by this share of its gain are left for polishing


def evolve(objective: Objective, rng: Rng, sigma: float, crowding: float, bar: float) -> None:
    """Search about the best point until converged, or until there is no hope of beating `bar`."""
    n, lower = objective.box.n, objective.box.lower
    parents = max(round(crowding * n**0.7), 3)
    weights = math.log(parents + 0.5) - np.log(np.arange(1, parents + 1))
    weights /= weights.sum()
    mu = 1 / float(weights.dot(weights))
    c_path = (mu + 2) / (n + mu + 5)
    path_weights = math.sqrt(mu * c_path * (2 - c_path)) * weights
    c_one = 2 / ((n + 1.3) ** 2 + mu)
    c_mu = min(0.25, 2.4 * (mu - 1.75 + 1 / mu) / ((n + 2) ** 2 + mu))
    signed = c_mu * np.append(weights, -0.6 * weights[::-1])  # the worse half teaches too
    usual_length = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))

    # With no bar it is polishing, where progress along a narrow edge comes in bursts.
    patience = (tuning.STALE + 5 * n / parents) * (4 if bar == math.inf else 1)

    mean, shape, path = objective.best_point - lower, np.eye(n), np.zeros(n)
    record, stale = math.inf, 0
    while True:
        z = rng.standard_normal((parents, n))
        if parents > n:  # spread them evenly, so that chance teaches it less
            z = dorgqr(*dgeqrf(z)[:2])[0] * math.sqrt(parents)
        z = np.concatenate([z, -z])
        steps = z.dot(shape.T)
        folded = abs(mean + sigma * steps) % 2  # the bounds reflect
        values = objective.batch(lower + np.minimum(folded, 2 - folded))
        order = values.argsort(kind="stable")
        low, middle, high = values[order[[0, parents - 1, -2]]].tolist()
        record, stale = (middle, 0) if middle < record else (record, stale + 1)
        reach = sigma * float(abs(steps).max())
        hopeless = reach < 0.1 and tuning.HOPELESS * (middle - low) < low - bar
        if (hopeless or reach < FRUITLESS) and objective.best >= bar:
            return
        level = low == high < math.inf or high - low < LEVEL * (bar - low) < math.inf
        if not reach > TOLERANCE or level or stale > patience:
            return
        z, steps = z[order], steps[order]
        mean += sigma * weights.dot(steps[:parents])
        path = (1 - c_path) * path + path_weights.dot(z[:parents])
        shape *= 1 - (c_one + signed.sum()) / 2
        shape += (c_one * shape.dot(path)[:, None] * path + (steps.T * signed).dot(z)) / 2
        surplus = math.sqrt(path.dot(path)) / usual_length - 1
        sigma *= min(math.exp(min(1, surplus * c_path / (1 + c_path))), 2 / reach)
