"""Which readings the screen runs: a small grid whole, and the other choices one at a time."""

import math
from dataclasses import replace
from itertools import product
from typing import Any

from ffm.solver.paper.settings import STAND_IN
from ffm.study.readings.reading import ALGORITHMS, CHOICES, ONE, Reading
from ffm.study.rows import SHORT_STEPS

FREE: dict[str, Any] = {"reach": math.inf, "gradient": "differences"}  # as fmincon is
SOLVERS = {
    "the stand-in for fmincon": Reading(solver=STAND_IN, **FREE),
    "free SLSQP": Reading(solver="SLSQP", **FREE),
    "free L-BFGS-B": Reading(solver="L-BFGS-B", **FREE),
} | {
    f"short steps of {reach}": Reading(solver=STAND_IN, reach=reach)
    for reach in CHOICES["reach"][1:]
}
RANKS = ("P", "f")
# A search that goes on takes one direction a cycle, as Step 5 is worded.
ENDINGS = dict(zip(CHOICES["no_lower"], ("all in turn", ONE), strict=True))
ONE_AT_A_TIME: dict[str, tuple[Any, ...]] = {"rank": ("none",)} | {
    name: CHOICES[name] for name in ("direction", "b", "m", "r_growth", "gradient")
}


def grid() -> dict[tuple[str, str, str], Reading]:
    return {
        (solver, rank, ending): replace(
            SOLVERS[solver], rank=rank, no_lower=ending, direction=ENDINGS[ending]
        )
        for ending, rank, solver in product(ENDINGS, RANKS, SOLVERS)
    }


def variations() -> list[Reading]:
    """Each algorithm with one answer changed."""
    others = [
        replace(algorithm, **{name: answer})
        for algorithm in ALGORITHMS.values()
        for name, answers in ONE_AT_A_TIME.items()
        for answer in answers
        if answer != getattr(algorithm, name)
    ]
    return [*others, replace(ALGORITHMS[SHORT_STEPS], solver="L-BFGS-B")]  # the grid has it free


def readings() -> list[Reading]:
    return [*grid().values(), *variations()]
