"""The paper's claims in our words, and the logic that turns intervals into verdicts."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from study import files

CLAIMS = {
    1: ("§3", "Eq. 6 is continuously differentiable and cannot overflow."),
    2: (
        "§3",
        "Theorems 1 and 2: P peaks at x*, and is not stationary where f is higher.",
    ),
    3: ("§3", "Theorem 3: P has a local minimiser in the region where f < f(x*)."),
    4: ("§3, §6", "The term g leads the search to lower minima."),
    5: ("Abstract, §3", "The parameters r and ρ are easy to set, with r as large as possible."),
    6: ("§2.2", "Eqs. 2 and 3 need tuning, Eq. 4 overflows, and Eq. 5 is discontinuous."),
    7: ("§1, §6", "Eq. 6 does better than Eqs. 2 to 5."),
    8: ("§5.2.1", "The first example, without RULS, passes through the printed points."),
    9: ("§5.2.2", "The second example, with RULS, passes through the printed points."),
    10: ("§5.2.1, §5.2.2", "Fifty runs take a mean of 19.5131 evaluations, or 11.4358 with RULS."),
    11: ("§4.1", "RULS saves iterations and function evaluations."),
    12: ("Table 2", "The method finds the optimum of each problem in Table 2."),
    13: ("Table 2", "It finds more global minimisers of Problems 2, 5 and 7 than reference [9]."),
    14: ("Table 2", "It finds a much lower value on Problem 6 than reference [9]."),
    15: ("Table 3", "In 12 to 30 variables it reaches the means and best values of Table 3."),
    16: ("Table 3", "Its 50 runs have the standard deviations of Table 3."),
    17: ("§4.2", "The method ends at a global minimiser."),
    18: ("Abstract, §6", "The method is efficient."),
}
YES, NO, UNDECIDED = "reproduced", "not reproduced", "undecided"
PARTLY, WITH_CHANGES, REFUTED = "partly reproduced", "reproduced with changes", "refuted"


def at_least(measure: Any, bar: float) -> str:
    """Undecided if the measure's interval holds the bar."""
    return YES if measure.low >= bar else NO if measure.high < bar else UNDECIDED


def at_most(measure: Any, bar: float) -> str:
    return YES if measure.high <= bar else NO if measure.low > bar else UNDECIDED


def every(verdicts: Iterable[str]) -> str:
    """One failure settles it."""
    found = set(verdicts)
    return NO if NO in found else YES if found == {YES} else UNDECIDED


def some(verdicts: Iterable[str], needed: int = 1) -> str:
    """So many successes settle it."""
    found = list(verdicts)
    possible = len(found) - found.count(NO)
    return YES if found.count(YES) >= needed else NO if possible < needed else UNDECIDED


def in_parts(*verdicts: str) -> str:
    """For a claim that says several things."""
    if {YES, NO} <= set(verdicts):
        return PARTLY
    return verdicts[0] if len(set(verdicts)) == 1 else UNDECIDED


def or_with_changes(as_described: str, changed: str) -> str:
    if as_described != NO or changed == NO:
        return as_described
    return WITH_CHANGES if changed == YES else UNDECIDED


def ledger(*folders: Path) -> pd.DataFrame:
    """The verdicts that the notebooks have recorded. A later folder's replace an earlier one's."""
    found = {
        entry["number"]: entry | {"notebook": notebook}
        for folder in folders
        for notebook, record in files.records(folder).items()
        for entry in record["verdicts"]
    }
    rows = [
        {"number": number, "where": where, "claim": claim} | found[number]
        for number, (where, claim) in CLAIMS.items()
        if number in found
    ]
    return pd.DataFrame(rows)
