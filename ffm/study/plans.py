"""The paper's settings for each problem, so that every notebook runs, and shares, the same runs."""

from functools import cache
from typing import Any

import pandas as pd

from ffm.problems import Problem
from ffm.solver.paper.settings import Settings
from ffm.study.output import files

CYCLES = 20  # B, which the paper leaves open, and which ends most unconditional runs


def as_in_paper(problem: Problem, reading: str, **changes: Any) -> dict[str, Any]:
    """Options for the proposed method, with the r that Table 2 or 3 gives for the problem."""
    options = {
        "method": "ruls",
        "reading": reading,
        "r": _printed_r().get(problem.name, Settings.r),
    }
    return options | ({"B": CYCLES} if reading == "unconditional" else {}) | changes


def without_step_5(problem: Problem, **changes: Any) -> dict[str, Any]:
    """One descent from the best of RULS's samples. It is the same under every reading."""
    return as_in_paper(problem, "literal", B=1, **changes)


@cache
def _printed_r() -> dict[str, float]:
    printed = pd.concat([files.read_paper("table2"), files.read_paper("table3")])
    return dict(zip(printed.problem, printed.r.astype(float), strict=True))
