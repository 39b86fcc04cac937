"""95% intervals for a mean over problems, each with its own runs.

The problems are taken as given, so an interval says what more runs of these would show.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from ffm.notation import Array

TAIL = 0.025
UNSEEN = 3.0  # how far one more run might lie from the others, in logarithms
Interval = tuple[float, float, float]  # the estimate, and its lower and upper limits


def of_share(problems: Sequence[Array]) -> Interval:
    """For values from 0 to 1. For one problem's successes it is Clopper and Pearson's interval.

    Like theirs, each limit allows for one more run at that extreme, so it has a width even where
    all runs agree. The limit is a quantile of the beta distribution with that mean and variance.
    """
    sizes = np.array([len(values) for values in problems])
    share = float(np.mean([values.mean() for values in problems]))
    # A lone run shows no spread, so it is given the most that its share allows.
    spreads = [v.var(ddof=1) if len(v) > 1 else share * (1 - share) for v in problems]
    runs = len(sizes) ** 2 / (1 / sizes).sum()  # fewer than their sum, if they are uneven
    variance = (spreads / sizes).sum() / len(sizes) ** 2 * (runs - 1) / (runs + 1)

    def lower_limit(share: float) -> float:
        if share <= 0:
            return 0.0
        mean, square = share * runs / (runs + 1), (share**2 + variance) * runs / (runs + 2)
        weight = (mean - square) / (square - mean**2)
        return float(special.betaincinv(mean * weight, (1 - mean) * weight, TAIL))

    return share, lower_limit(share), 1 - lower_limit(1 - share)


def of_mean(problems: Sequence[Array], geometric: bool) -> Interval:
    """Each problem gives a measure of all its runs, and then of them with each left out in turn.

    Costs are skewed, so whatever is positive is treated in logarithms.
    """
    terms = [np.log(term) if geometric else term for term in problems]
    mean = float(np.mean([term[0] for term in terms]))
    left_out = [mean + (term[1:] - term[0]) / len(terms) for term in terms]
    if geometric:
        estimate, low, high = np.exp(_jackknife(mean, left_out, UNSEEN))
        return estimate, low, high
    if mean > 0 and all((part > 0).all() for part in left_out):
        _, low, high = np.exp(_jackknife(math.log(mean), list(map(np.log, left_out)), UNSEEN))
        return mean, low, high
    return _jackknife(mean, left_out, 0)


def _jackknife(estimate: float, problems: Sequence[Array], unseen: float) -> Interval:
    """From what the estimate becomes as each run of each problem is left out.

    With few runs a mean of logarithms is biased, and the jackknife sees only part of that. So the
    interval reaches from the estimate to twice its correction, and Student's margin beyond both.
    A few runs may also all miss some rare kind, for which `unseen` allows.
    """
    sizes = np.array([len(left_out) for left_out in problems])
    # Runs that are all alike, as where none is solved, are no evidence of a bias.
    shifts = [
        left_out.mean() - estimate if np.ptp(left_out) > 1e-12 else 0 for left_out in problems
    ]
    bias = 2 * ((sizes - 1) * shifts).sum()
    variances = (sizes - 1) * np.array([left_out.var() for left_out in problems])
    if not math.isfinite(bias + variances.sum()):
        return estimate, math.nan, math.nan
    margin = 0.0
    if variances.any():  # the degrees of freedom are Satterthwaite's
        freedom = variances.sum() ** 2 / (variances**2 / (sizes - 1)).sum()
        margin = special.stdtrit(freedom, 1 - TAIL) * math.sqrt(variances.sum())
    margin = math.hypot(margin, unseen / sizes.sum())
    return estimate, estimate - max(bias, 0) - margin, estimate - min(bias, 0) + margin
