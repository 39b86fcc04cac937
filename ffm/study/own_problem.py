"""The problems of a race: some of the paper's, or the user's own function."""

import uuid
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

import ffm
from ffm.problems import PROBLEMS, Problem
from ffm.solver.core import checks
from ffm.study.errors import UsageError
from ffm.study.user_input import load_function, name_of, parse_bounds

MOST_VARIABLES = 10  # in the paper's problems that are run unless others are named
SEARCHES = 3  # by the adaptive method, for the minimum of the user's function


def chosen(names: str, function: str, bounds: str, seed: int) -> list[Problem]:
    """With a function of the user's, only those of the paper's that are named."""
    if not function:
        return of_the_paper(names)
    return [*(of_the_paper(names) if names else []), _own(function, bounds, seed)]


def of_the_paper(names: str) -> list[Problem]:
    """From "1, 2, 9 (n=3)". A number alone stands for all its usual cases."""
    usual = [f for f in PROBLEMS.values() if f.n <= MOST_VARIABLES]
    exact = {f.name.replace(" ", ""): [f] for f in PROBLEMS.values()}
    by_number = {k: [f for f in usual if f.name[0] == k] for k in {f.name[0] for f in usual}}
    found: dict[str, Problem] = {}
    for name in filter(None, names.replace(" ", "").split(",")):
        if name not in (known := by_number | exact):
            raise UsageError(
                f"PROBLEMS must be numbers, or from {', '.join(PROBLEMS)}; not {name!r}"
            )
        found |= {f.name: f for f in known[name]}
    return list(found.values()) or usual


def _own(function: str, bounds: str, seed: int) -> Problem:
    """Its minimum is taken to be the lowest value that our own solver finds."""
    f, box = partial(_values, function, uuid.uuid4().hex), parse_bounds(bounds)
    searches = (ffm.minimize(f, box, rng=SEARCHES * seed + k) for k in range(SEARCHES))
    if not np.isfinite((best := min(searches, key=lambda result: result.fun)).fun):
        raise UsageError(f"FUNCTION has no minimum to find: {best.message}")
    return Problem(f, list(map(tuple, box)), None, name_of(function), [tuple(best.x)], _no_gradient)


def _values(function: str, loading: str, x: Any) -> Any:
    """At a point, or at each column. NaN is worse than any number."""
    if x.ndim > 1:
        return np.apply_along_axis(partial(_values, function, loading), 0, x)
    value = checks.scalar(_loaded(function, loading)(x.copy()))
    return value if value < np.inf else np.inf


@cache
def _loaded(function: str, _loading: str) -> Callable[..., Any]:
    """Once in each process, for each time that the notebook asks."""
    return load_function(function)


def _no_gradient(_: Any) -> Any:
    raise TypeError("the user's function has no gradient")
