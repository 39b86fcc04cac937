"""The paper's two worked examples on Problem 1, and how many of their numbers a replay gives."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import ffm
from ffm.experiment import seed_for
from ffm.problems import PROBLEMS
from study.paper import printed

# What the paper supplies. Its r is 4 in the first cycle of the first example, and otherwise 3.
GIVEN: dict[str, dict[str, Any]] = {
    "first": {"ruls": False, "x0": 1.043, "r": 4, "r_growth": 0.75},
    "second": {"sample": [0, 2.2, 3.35], "b": 3, "m": 5, "r": 3, "r_growth": 1},
}
METHODS = {"first": "conventional", "second": "ruls"}


def replay(example: str, seed: int, run: int, **options: Any) -> Any:
    f, rng = PROBLEMS["1"], seed_for(seed, example, run)
    return ffm.minimize(f, f.bounds, method="paper", rng=rng, **GIVEN[example] | options)


def beside_the_paper(example: str, result: Any, m: float) -> list[dict[str, Any]]:
    """Each number that the paper computes, ours, and whether ours rounds to it."""
    ours: dict[str, float] = {}
    for k, cycle in enumerate(result.trace.table(), 1):
        ours |= {f"x{k}*": cycle.x_star[0], f"f(x{k}*)": cycle.f_star}
        ours[f"x{k + 1}"] = np.nan if cycle.escape is None else cycle.escape[0]
    if sizes := [step.size for step in result.trace.of_kind("sample") if step.size]:
        ours |= {"a": sizes[0], "a/m": sizes[0] / m}
    lines = []
    for quantity, text in _computed(example).items():
        value = float(ours.get(quantity, np.nan))
        agrees = round(value, len(text.partition(".")[2])) == float(text)
        lines.append(
            {"quantity": quantity, "paper": text, "ours": round(value, 4), "agrees": agrees}
        )
    return lines


def matched(example: str, result: Any, m: float) -> int:
    return sum(line["agrees"] for line in beside_the_paper(example, result, m))


def replays(example: str, variants: dict[str, Any], runs: int, seed: int) -> pd.DataFrame:
    """One row a replay, in the form of `repeat`. It is `solved` if it gives every number."""
    rows = []
    for name, options in variants.items():
        m = (GIVEN["second"] | options)["m"]
        for run in range(runs):
            count = matched(example, replay(example, seed, run, **options), m)
            labels = {"variant": name, "problem": example, "control": "none", "run": run}
            rows.append(labels | {"solved": count == len(_computed(example)), "matched": count})
    return pd.DataFrame(rows)


@cache
def _computed(example: str) -> dict[str, str]:
    """The printed numbers, but for the start, which we supply."""
    table = printed("walkthrough")
    table = table[(table.method == METHODS[example]) & ~table.quantity.isin(["x0", "x1"])]
    return dict(zip(table.quantity, table.printed, strict=True))
