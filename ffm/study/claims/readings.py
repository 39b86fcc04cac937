"""One verdict from the two algorithms, and what the controls say of it."""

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
from ffm.study.rows import AS_PRINTED, EVERY_CONTROL, METHOD, SHORT_STEPS, answered, identical

# A claim's parts or its verdict; and the evidence, as figures under their headings or in words
Outcome = tuple[list[Part] | str, dict[str, str] | str]
Test = Callable[[pd.DataFrame], Outcome]
INTERVAL = re.compile(r" \(\S+ to \S+\)")
ONE_POINT = re.compile(r"\b1 points")
AS_WELL = "About as good, or better"
OPENINGS = {AS_PRINTED: "As printed", SHORT_STEPS: "With short steps"}
rank = (NOT_REPRODUCED, UNDECIDED, PARTLY, WITH_CHANGES, REPRODUCED).index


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
    """The algorithm as printed decides. What holds only with short steps holds "with changes".

    `says` is a clause with a {} for each figure, which must be true whatever the verdict.
    """
    own = {name: limits(parts) for name, (parts, _) in outcomes.items()}
    verdicts = {name: decided(*ends) for name, ends in own.items()}
    only_short = verdicts.get(SHORT_STEPS) == REPRODUCED != own[AS_PRINTED][1]
    deciding = SHORT_STEPS if only_short else AS_PRINTED
    sentences = {name: _sentence(name, shown, says) for name, (_, shown) in outcomes.items()}
    return Finding(
        WITH_CHANGES if only_short else verdicts[AS_PRINTED],
        "; ".join(f"{name}: {_listed(shown)}" for name, (_, shown) in outcomes.items()),
        paper,
        deciding,
        control(deciding),
        verdicts,
        {name: parts for name, (parts, _) in outcomes.items() if not isinstance(parts, str)},
        sentence=sentences[AS_PRINTED],
        beside=sentences.get(SHORT_STEPS, ""),
        figures={name: shown for name, (_, shown) in outcomes.items() if isinstance(shown, dict)},
    )


def _listed(figures: dict[str, str] | str) -> str:
    if isinstance(figures, str):
        return figures
    return ", ".join(f"{name[0].lower()}{name[1:]} = {text}" for name, text in figures.items())


def _sentence(algorithm: str, figures: dict[str, str] | str, says: str) -> str:
    clause = figures if isinstance(figures, str) else says.format(*figures.values())
    return f"{OPENINGS[algorithm]}, {ONE_POINT.sub('1 point', INTERVAL.sub('', clause))}."


def each_reading(table: pd.DataFrame, test: Test) -> dict[str, Outcome]:
    lanes = dict(list(table.groupby("reading")))
    return {name: test(lanes[name]) for name in OPENINGS if name in lanes}


def on_runs(
    rows: pd.DataFrame, test: Test, paper: str = "", retest: Iterable[str] = (), says: str = ""
) -> Finding:
    """`test` of each algorithm's runs, beside the controls among the same rows.

    Those are compared on success, unless `retest` names some to put to the same test.
    """
    rows = answered(rows)
    control = partial(retested, rows, test, retest) if retest else partial(beside_controls, rows)
    finding = across(each_reading(rows[rows.control == METHOD], test), control, paper, says)
    return with_caveat(finding, rows)


def with_caveat(finding: Finding, rows: pd.DataFrame) -> Finding:
    """Say so if a verdict in the paper's favour owes nothing to its function."""
    runs = _by_control(rows, finding.reading)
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


def retested(rows: pd.DataFrame, test: Test, controls: Iterable[str], reading: str) -> str:
    runs = _by_control(rows, reading)
    outcomes = {name: test(runs[name]) for name in (METHOD, *controls) if name in runs}
    met = {name: shortfall(parts).value for name, (parts, _) in outcomes.items()}  # type: ignore[arg-type]
    listing = "; ".join(f"{name}: {_listed(outcomes[name][1])}" for name in list(outcomes)[1:])
    equal = (name for name in list(met)[1:] if met[name] >= met[METHOD])
    return f"On the same seeds ({reading}), {listing}. {as_well(equal)}"


def _by_control(rows: pd.DataFrame, reading: str) -> dict[str, pd.DataFrame]:
    return dict(list(rows[rows.reading == reading].groupby("control")))
