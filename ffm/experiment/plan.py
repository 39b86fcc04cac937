"""Read what `repeat` is asked to run, and refuse a mistake before any run is made."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

import ffm
from ffm import earlier, filled, formulas
from ffm.problems import PROBLEMS, Problem
from ffm.solver.core import checks
from ffm.solver.core.box import read_bounds
from ffm.twenty import TWENTY

Options = dict[str, Any]
KNOWN = PROBLEMS | TWENTY
OUR_FORMULAS = [
    filled.eq6,
    *(earlier.eq2, earlier.eq3, earlier.eq4, earlier.eq5),
    *(formulas.without_g, formulas.well, formulas.fraction, formulas.bell, formulas.cone),
]
NOT_OF_A_VARIANT = ("rng", "seed", "args", "workers", "vectorized", "disp")


def read_problems(given: Any) -> list[Problem]:
    """From a list, or from a dict whose keys become the names."""
    if isinstance(given, str | Problem) or not isinstance(given, Iterable):
        given = [given]
    if isinstance(given, Mapping):
        problems = [_problem(item, str(name), renames=True) for name, item in given.items()]
    else:
        problems = [_problem(item, f"problem {i}") for i, item in enumerate(given, 1)]
    names = [problem.name for problem in problems]
    if not names or len(set(names)) < len(names):
        raise ValueError(f"give at least one problem, each with a name of its own, not {names}")
    return problems


def _problem(item: Any, name: str, renames: bool = False) -> Problem:
    if isinstance(item, str):
        checks.one_of("a problem's name", item, KNOWN)
        item = KNOWN[item]
    elif isinstance(item, tuple | list) and len(item) in (2, 3):
        item = Problem(*item)
    if not (isinstance(item, Problem) and callable(item.formula)):
        raise TypeError(f"{name}: give a Problem, or (function, bounds[, minimum]), not {item!r}")
    name = name if renames or not item.name else item.name
    if item is KNOWN.get(name):
        return item
    try:
        bounds = list(zip(*read_bounds(item.bounds), strict=True))
        minimum = None if item.minimum is None else checks.real("minimum", item.minimum)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name}: {error}") from None
    return replace(item, name=name, bounds=bounds, minimum=minimum)


def read_variant(name: str, variant: Any, problem: Problem) -> Options:
    """Its keywords for one problem. A keyword whose value is a dict has a value for each."""
    try:
        if not isinstance(variant, Mapping):
            raise TypeError(f"it must be a dict of keywords, not {variant!r}")
        options = {key: _value_for(problem, key, value) for key, value in variant.items()}
        if options.pop("method", "paper") != "paper":
            raise ValueError("method must be 'paper'")
        for key in options.keys() & NOT_OF_A_VARIANT:
            raise TypeError(f"{key} cannot be part of a variant")
        _try_out(problem, options)
    except (TypeError, ValueError) as error:
        raise type(error)(f"variant {name!r}: {error}") from None
    return options


def _value_for(problem: Problem, key: str, value: Any) -> Any:
    if isinstance(value, Mapping) and problem.name not in value:
        raise ValueError(f"{key} has no value for the problem {problem.name!r}")
    return value[problem.name] if isinstance(value, Mapping) else value


def _try_out(problem: Problem, options: Options) -> None:
    """`minimize` checks every argument before its first evaluation, at which this run ends."""
    at_once = (-np.inf, np.zeros(problem.n)) if options.get("jac") is True else -np.inf
    ffm.minimize(lambda _: at_once, problem.bounds, method="paper", **options)


def is_ours(problem: Problem, options: Options) -> bool:
    """Whether a run calls no code but ffm's own. Only such runs are compiled, or stored."""
    functions = [value for value in options.values() if callable(value)]
    return problem is KNOWN.get(problem.name) and all(each in OUR_FORMULAS for each in functions)
