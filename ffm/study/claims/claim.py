"""What a claim is made of."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

REPRODUCED, PARTLY, NOT_REPRODUCED = "reproduced", "partly", "not-reproduced"
REFUTED, UNTESTABLE = "refuted", "untestable"
VERDICTS = (REPRODUCED, PARTLY, NOT_REPRODUCED, REFUTED, UNTESTABLE)

Read = Callable[[str], pd.DataFrame]  # a result by name, or a printed table as "paper/name"


@dataclass(frozen=True)
class Finding:
    verdict: str
    ours: str
    paper: str = ""


Judge = Callable[[Read], Finding]


@dataclass(frozen=True)
class Claim:
    id: str
    section: str
    text: str
    criterion: str
    notebook: str
    judge: Judge


CLAIMS: dict[str, Claim] = {}


def claim(
    id: str, section: str, text: str, criterion: str, notebook: str
) -> Callable[[Judge], Judge]:
    """Enter the decorated judge in the ledger."""

    def enter(judge: Judge) -> Judge:
        CLAIMS[id] = Claim(id, section, text, criterion, notebook, judge)
        return judge

    return enter


def untestable(id: str, section: str, text: str, reason: str) -> None:
    claim(id, section, text, reason, "")(lambda read: Finding(UNTESTABLE, ""))


def by_parts(holds: Iterable[bool]) -> str:
    """Reproduced if every part holds, partly if some do."""
    parts = list(holds)
    if not any(parts):
        return NOT_REPRODUCED
    return REPRODUCED if all(parts) else PARTLY


def of(holds: pd.Series) -> str:
    return f"{holds.sum()} of {len(holds)}"
