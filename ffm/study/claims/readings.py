"""One verdict from several readings of the paper, and what the controls say of it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import pandas as pd

from ffm.study import stats, tables
from ffm.study.claims.claim import (
    NOT_REPRODUCED,
    PARTLY,
    REPRODUCED,
    UNDECIDED,
    WITH_CHANGES,
    Finding,
    by_parts,
)
from ffm.study.claims.parts import Part, shortfall
from ffm.study.rows import EVERY_CONTROL, METHOD, as_returned, identical

# A claim's parts or its verdict; and the evidence, as figures under their headings or in words
Outcome = tuple[list[Part] | str, dict[str, str] | str]
INTERVAL = re.compile(r" \(\S+ to \S+\)")
ONE_POINT = re.compile(r"\b1 points")
Test = Callable[[pd.DataFrame], Outcome]
AS_WELL = "About as good, or better"
OURS = ("working", "dip", "well", "first lower point")  # a changed version's name begins so
rank = (NOT_REPRODUCED, UNDECIDED, PARTLY, WITH_CHANGES, REPRODUCED).index


def is_ours(reading: str) -> bool:
    return reading.startswith(OURS)


def limits(parts: list[Part] | str) -> tuple[str, str]:
    """The verdict if each undecided part fails, and if each holds."""
    if isinstance(parts, str):
        return parts, parts
    return by_parts(part.low >= 0 for part in parts), by_parts(part.high >= 0 for part in parts)


def decided(low: str, high: str) -> str:
    return low if low == high else UNDECIDED


def across(
    outcomes: dict[str, Outcome], control: Callable[[str], str], paper: str = "", says: str = ""
) -> Finding:
    """The kindest reading decides. A version of ours counts only if it holds in full.

    `says` is a clause with a {} for each figure, which must be true whatever the verdict.
    """
    own = {reading: limits(parts) for reading, (parts, _) in outcomes.items()}
    counted = {
        reading: [WITH_CHANGES if end == REPRODUCED else NOT_REPRODUCED for end in ends]
        if is_ours(reading)
        else list(ends)
        for reading, ends in own.items()
    }
    low, high = (max(ends, key=rank) for ends in zip(*counted.values(), strict=True))
    deciding = [name for name, ends in counted.items() if ends[low != high] == high]
    deciding = [name for name in deciding if high == WITH_CHANGES or not is_ours(name)]
    named = len(outcomes) > 1
    figures = {
        reading: shown for reading, (_, shown) in outcomes.items() if isinstance(shown, dict)
    }
    return Finding(
        decided(low, high),
        "; ".join(f"{reading}: " * named + _listed(each[1]) for reading, each in outcomes.items()),
        paper,
        ", ".join(deciding),
        control(deciding[0]),
        {reading: decided(*ends) for reading, ends in own.items()},
        {reading: parts for reading, (parts, _) in outcomes.items() if not isinstance(parts, str)},
        sentence=_sentence(deciding[0], outcomes[deciding[0]][1], says),
        figures=figures,
    )


def _listed(figures: dict[str, str] | str) -> str:
    if isinstance(figures, str):
        return figures
    return ", ".join(f"{name[0].lower()}{name[1:]} = {text}" for name, text in figures.items())


def _sentence(reading: str, figures: dict[str, str] | str, says: str) -> str:
    whose = "our change" if is_ours(reading) else "the reading"
    opening = "the literal reading" if reading == "literal" else f"{whose} “{reading}”"
    if isinstance(figures, str) or not says:
        return f"Under {opening}: {_listed(figures)}."
    clause = INTERVAL.sub("", says.format(*figures.values()))
    return f"Under {opening}, {ONE_POINT.sub('1 point', clause)}."


def each_reading(table: pd.DataFrame, test: Test) -> dict[str, Outcome]:
    return {reading: test(rows) for reading, rows in table.groupby("reading", sort=False)}


def on_runs(
    rows: pd.DataFrame, test: Test, paper: str = "", retest: Iterable[str] = (), says: str = ""
) -> Finding:
    """`test` of the method's runs under each reading, beside the controls among the same rows.

    Those are compared on success, unless `retest` names some to put to the same test.
    """
    rows = as_returned(rows)
    control = partial(_retested, rows, test, retest) if retest else partial(beside_controls, rows)
    finding = across(each_reading(rows[rows.control == METHOD], test), control, paper, says)
    return with_caveat(finding, rows)


def with_caveat(finding: Finding, rows: pd.DataFrame) -> Finding:
    """Say so if a verdict in the paper's favour owes nothing to its function."""
    reading = finding.reading.split(", ")[0]
    runs = _by_control(rows, reading)
    if finding.verdict not in (REPRODUCED, PARTLY, WITH_CHANGES):
        return finding
    if not runs[METHOD].escaped.any():
        caveat = "no descent of the filled function ever escaped"
    elif "g = 0" in runs and identical(runs[METHOD], runs["g = 0"]).all():
        caveat = "the term g never acted"
    else:
        return finding
    return replace(finding, caveat=caveat)


def beside_controls(rows: pd.DataFrame, reading: str) -> str:
    """A control does as well unless the interval of the method's lead lies above zero."""
    runs = _by_control(rows, reading)
    leads = {c: stats.difference(runs[METHOD], runs[c], "lead") for c in EVERY_CONTROL if c in runs}
    listing = ", ".join(f"{tables.points(lead['lead'])} over {c}" for c, lead in leads.items())
    equal = [control for control, lead in leads.items() if lead["lead_low"] <= 0]
    return f"The method's lead in points of success ({reading}) is {listing}. {as_well(equal)}"


def as_well(controls: Iterable[str]) -> str:
    names = ", ".join(controls)
    return f"{AS_WELL}: {names}." if names else "No control does as well."


def _retested(rows: pd.DataFrame, test: Test, controls: Iterable[str], reading: str) -> str:
    runs = _by_control(rows, reading)
    outcomes = {name: test(runs[name]) for name in (METHOD, *controls) if name in runs}
    met = {name: shortfall(parts).value for name, (parts, _) in outcomes.items()}  # type: ignore[arg-type]
    listing = "; ".join(f"{name}: {_listed(outcomes[name][1])}" for name in list(outcomes)[1:])
    equal = (name for name in list(met)[1:] if met[name] >= met[METHOD])
    return f"On the same seeds ({reading}), {listing}. {as_well(equal)}"


def _by_control(rows: pd.DataFrame, reading: str) -> dict[str, pd.DataFrame]:
    return dict(list(rows[rows.reading == reading].groupby("control")))
