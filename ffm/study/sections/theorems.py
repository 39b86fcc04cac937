"""§3: the properties claimed for Eq. 6, tested on the paper's own problems."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import argrelmin

from ffm.filled import LARGEST, Filled, eq6, g
from ffm.notation import Array
from ffm.problems import PROBLEMS, Problem
from ffm.solver.paper.terms import FilledFunction, g_slope, gradient_of
from ffm.study.running.seeds import seed_for
from ffm.study.sections.line import GRID, PROBLEM, filled_on_grid, minimiser_near

CAMEL = PROBLEMS["3"]
SIDE_MINIMISER = math.sqrt(2.1 + math.sqrt(0.91)) * np.array([1, 0.5])
RADIUS = 1e-3  # of the neighbourhood in Theorem 1


def local_minimisers() -> list[tuple[Problem, Array]]:
    return [
        *((PROBLEM, np.array([minimiser_near(x)])) for x in (-0.2, 1.7, 3.1)),
        (CAMEL, SIDE_MINIMISER),
        *((problem, np.array(problem.minimisers[0], dtype=float)) for problem in PROBLEMS.values()),
    ]


def property_checks(seed: int, trials: int) -> pd.DataFrame:
    """Random minimisers, points, r and ρ, in search of a case against each property."""
    rng = np.random.default_rng(seed_for(seed, "properties"))
    minimisers, rows = local_minimisers(), []
    for _ in range(trials):
        f, x_star = minimisers[rng.integers(len(minimisers))]
        r, rho = 10 ** rng.uniform(-2, 10), 2 * int(rng.integers(1, 9))
        P = FilledFunction(x_star, float(f(x_star)), r, rho)
        low, high = np.transpose(f.bounds)
        near = np.clip(x_star + RADIUS * rng.uniform(-1, 1, f.n), low, high)
        far: Array = rng.uniform(low, high, f.n)
        while f(far) < P.f_star:
            far = rng.uniform(low, high, f.n)
        t, huge = -(10 ** rng.uniform(-2, 2)), -(10 ** rng.uniform(-300, 308))
        extremes = g(huge, r, 50 * rho), g_slope(huge, r, 50 * rho)
        at_x_star = Filled(eq6, f, x_star, P.f_star, r)
        slopes = gradient_of(1, rho)(at_x_star, far, f(far), partial(f.gradient, far))
        rows.append(
            {
                "Theorem 1": P(near, f(near)) < P(x_star, P.f_star),
                "Theorem 2": slopes @ (far - x_star) < 0,
                "continuous gradient": _is_smooth(t, r, rho),
                "no overflow": extremes[0] <= r * (math.pi / 2) and abs(extremes[1]) < LARGEST,
            }
        )
    failures = (~pd.DataFrame(rows)).sum()
    return pd.DataFrame({"property": failures.index, "trials": trials, "failures": failures.values})


def _is_smooth(t: float, r: float, rho: int) -> bool:
    """g′ is the derivative of g, and both vanish at the join t = 0."""
    h = 1e-6 * abs(t)
    difference = (g(t + h, r, rho) - g(t - h, r, rho)) / (2 * h)
    at_join = abs(g(-1e-12, r, rho)) + abs(g_slope(-1e-12, r, rho))
    matches = math.isclose(difference, g_slope(t, r, rho), rel_tol=1e-5, abs_tol=1e-7 * r)
    return matches and at_join < 1e-11 * r


def dips_on_the_line() -> pd.DataFrame:
    """P's interior minimisers on Problem 1, at the second-lowest minimiser of f."""
    x_star = minimiser_near(-0.2)
    dips = {r: GRID[argrelmin(filled_on_grid(x_star, r))] for r in (0.1, 0.3, 1, 3, 100)}
    where = [", ".join(f"{x:.2f}" for x in found) or "none" for found in dips.values()]
    return pd.DataFrame({"r": list(dips), "minimisers_of_P": where})


def convexity_bounds() -> pd.DataFrame:
    """Bounds over all of Ω₂ on Problem 3, in exact arithmetic. The notebook derives them."""
    root_below = Fraction(math.isqrt(91 * 10**10), 10**6)  # ≤ √0.91
    root_above = root_below + Fraction(1, 10**6)
    s_star_below, s0 = Fraction(21, 10) + root_below, Fraction(21, 10) - 2 * root_below
    # f(x*) = s*²·s₀/6
    f_star_below = s_star_below**2 * (Fraction(21, 10) - 2 * root_above) / 6
    f_star_above = (Fraction(21, 10) + root_above) ** 2 * s0 / 6
    f11 = 4 - Fraction(63, 5) * s0 + 5 * s0**2  # it falls as x₁² rises to s₀

    def down(value: Fraction) -> float:
        return math.floor(1000 * value) / 1000

    def root_up(value: Fraction) -> Fraction:
        return Fraction(math.isqrt(math.ceil(value * 10**6)) + 1, 1000)

    bounds = {
        "f(x*) − f(0, 0) is at least": down(f_star_below),
        "|x₁| is at most": float(root_up(s0)),
        "|x₂| is at most": float(root_up(s0) / 2 + root_up(f_star_above)),
        "det ∇²f is at least": down(2 * f11 - 1),
    }
    return pd.DataFrame({"quantity": list(bounds), "bound": list(bounds.values())})
