"""One verdict from several readings of the paper, and what the controls say of it."""

from collections.abc import Callable, Iterable
from functools import partial

import pandas as pd

from ffm.study import stats, tables
from ffm.study.claims.claim import NOT_REPRODUCED, PARTLY, REPRODUCED, WITH_CHANGES, Finding
from ffm.study.rows import CONTROLS, METHOD, PRINTED, as_returned

Outcome = tuple[str, str]  # a verdict, and the evidence in words
AS_WELL = "About as good, or better"
rank = (NOT_REPRODUCED, PARTLY, REPRODUCED).index


def across(outcomes: dict[str, Outcome], control: Callable[[str], str], paper: str = "") -> Finding:
    """The kinder of the printed readings decides, unless only a changed one holds in full."""
    verdicts = {reading: verdict for reading, (verdict, _) in outcomes.items()}
    verdict = max((verdicts[reading] for reading in PRINTED if reading in verdicts), key=rank)
    deciding = [reading for reading in PRINTED if verdicts.get(reading) == verdict]
    if verdict != REPRODUCED and REPRODUCED in verdicts.values():
        verdict = WITH_CHANGES
        deciding = [reading for reading in verdicts if verdicts[reading] == REPRODUCED]
    named = len(outcomes) > 1
    ours = "; ".join(f"{reading}: " * named + text for reading, (_, text) in outcomes.items())
    return Finding(verdict, ours, paper, ", ".join(deciding), control(deciding[0]), verdicts)


def each_reading(
    table: pd.DataFrame, test: Callable[[pd.DataFrame], Outcome]
) -> dict[str, Outcome]:
    return {reading: test(rows) for reading, rows in table.groupby("reading", sort=False)}


def on_runs(
    rows: pd.DataFrame, test: Callable[[pd.DataFrame], Outcome], paper: str = ""
) -> Finding:
    """`test` of the method's runs under each reading, beside the controls among the same rows."""
    rows = as_returned(rows)
    outcomes = each_reading(rows[rows.control == METHOD], test)
    return across(outcomes, partial(beside_controls, rows), paper)


def beside_controls(rows: pd.DataFrame, reading: str) -> str:
    """A control does as well unless the interval of the method's lead lies above zero."""
    runs = dict(list(rows[rows.reading == reading].groupby("control")))
    leads = {
        control: stats.difference(runs[METHOD], runs[control], "lead")
        for control in CONTROLS
        if control in runs
    }
    listing = ", ".join(f"{tables.points(lead['lead'])} over {c}" for c, lead in leads.items())
    equal = [control for control, lead in leads.items() if lead["lead_low"] <= 0]
    return f"The method's lead in points of success ({reading}) is {listing}. {as_well(equal)}"


def as_well(controls: Iterable[str]) -> str:
    names = ", ".join(controls)
    return f"{AS_WELL}: {names}." if names else "No control does as well."
