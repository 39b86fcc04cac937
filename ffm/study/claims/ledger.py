"""All the verdicts together: as a table, in prose, and for the terminal."""

from collections.abc import Iterable

import pandas as pd

from ffm.study import tables
from ffm.study.claims import (  # noqa: F401  (they enter their claims)
    cost,
    dimensions,
    entries,
    parameters,
    search,
    solutions,
    theory,
)
from ffm.study.claims.claim import CLAIMS as CLAIMS
from ffm.study.claims.claim import PARTLY, UNDECIDED, VERDICTS, Finding, Read
from ffm.study.claims.entries import in_words as in_words
from ffm.study.claims.readings import AS_WELL, is_ours, rank
from ffm.study.readings import weights
from ffm.study.readings.picks import KINDEST
from ffm.study.rows import PRINTED

# Columns that earlier formats lack
ADDED = ["title", "reading", "control", *PRINTED, "changed", "caveat", "kindest", "kindest_reading"]
ADDED += ["sentence"]
SCREEN = ["share", "screen", "deciding_choice", "share_is"]


def in_order() -> list[str]:
    """By where the paper makes the claim, the abstract first and the conclusion last."""

    def place(id: str) -> str:
        first = CLAIMS[id].section.split(",")[0]
        return {"Abstract": "§0", "Table 3": "§5.2.4"}.get(first, first)

    return sorted(CLAIMS, key=place)


def ledger(read: Read) -> pd.DataFrame:
    try:
        others = dict(list(read("claims_by_seed").groupby("id").verdict))
    except FileNotFoundError:  # `make seeds` has not been run
        others = {}
    table = judged(read, in_order())
    notes = [robustness(row.verdict, list(others.get(row.id, ()))) for row in table.itertuples()]
    table.insert(table.columns.get_loc("notebook"), "other_seeds", notes)
    try:
        screen = [weights.of_claim(read, id) for id in table.id]
    except FileNotFoundError:
        screen = [{"screen": "not yet run: make readings" * (id in KINDEST)} for id in table.id]
    return table.join(pd.DataFrame(screen, columns=SCREEN))


def judged(read: Read, ids: Iterable[str]) -> pd.DataFrame:
    return _rows(_judge(read, ids))


def figures(read: Read) -> pd.DataFrame:
    """A row for each claim, reading and measure."""
    return _figures(_judge(read, in_order()))


def _judge(read: Read, ids: Iterable[str]) -> dict[str, Finding]:
    return {id: CLAIMS[id].judge(read) for id in ids}


def _figures(found: dict[str, Finding]) -> pd.DataFrame:
    rows = [
        (id, reading, finding.by_reading[reading], *figure)
        for id, finding in found.items()
        for reading, measures in finding.figures.items()
        for figure in measures.items()
    ]
    return pd.DataFrame(rows, columns=entries.FIGURES)


def _rows(found: dict[str, Finding]) -> pd.DataFrame:
    rows = []
    for id, finding in found.items():
        claim = CLAIMS[id]
        changed = [v for reading, v in finding.by_reading.items() if is_ours(reading)]
        rows.append(
            {
                "id": claim.id,
                "section": claim.section,
                "claim": claim.text,
                "paper": finding.paper,
                "ours": finding.ours,
                "criterion": claim.criterion,
                "verdict": finding.verdict,
                "notebook": claim.notebook,
                "title": claim.title,
                "reading": finding.reading,
                "control": finding.control,
                **{reading: finding.by_reading.get(reading, "") for reading in PRINTED},
                "changed": max(changed, key=rank, default=""),
                "caveat": finding.caveat,
                "kindest": finding.by_reading.get(KINDEST.get(claim.id, ""), ""),
                "kindest_reading": KINDEST.get(claim.id, ""),
                "sentence": finding.sentence or finding.ours,
            }
        )
    return pd.DataFrame(rows)


def robustness(verdict: str, elsewhere: list[str]) -> str:
    if not elsewhere:
        return "not yet run: make seeds"
    differing = [other for other in elsewhere if other != verdict]
    if not differing:
        return f"same in all {len(elsewhere)}"
    contradicted = verdict != UNDECIDED and set(differing) != {UNDECIDED}
    others = f"{' or '.join(sorted(set(differing)))} in {len(differing)} of {len(elsewhere)}"
    return f"{'borderline' if contradicted else 'not contradicted'}: {others}"


def findings(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each title. Claims that share one but not their verdict hold partly."""
    table = _whole(table)
    mixed = table.groupby("title").verdict.transform("nunique") > 1
    return table.assign(verdict=table.verdict.mask(mixed, PARTLY)).drop_duplicates("title")


def matched(table: pd.DataFrame) -> pd.Series:
    """Where some control does about as well as the method."""
    return table.control.str.contains(AS_WELL, regex=False)


def tally(table: pd.DataFrame) -> str:
    verdicts = findings(table).verdict
    counts = ", ".join(f"{n} {in_words(v)}" for v in VERDICTS if (n := (verdicts == v).sum()))
    return f"Of {len(verdicts)} findings: {counts}."


def borderline(table: pd.DataFrame) -> str:
    seeds = table.other_seeds
    if seeds.str.startswith("not yet").any():
        return "The check under other seeds is not yet run: use `make seeds`."
    rows = _whole(table)[seeds.str.startswith("borderline")].drop_duplicates("title")
    if rows.empty:
        return "No other random seed that we tried contradicts a verdict."
    notes = (
        f"“{r.title}” ({in_words(r.other_seeds.partition(': ')[2])})" for r in rows.itertuples()
    )
    return f"Some are borderline, and differ under other random seeds: {'; '.join(notes)}."


def summary(table: pd.DataFrame, folder: str = "") -> str:
    """The findings by verdict, each linked to its evidence."""
    rows, lines = findings(table), ["| Verdict | The paper's claim |", "| --- | --- |"]
    rows["link"] = [
        entries.link(row.title, row, folder) + f", but {row.caveat}" * bool(row.caveat)
        for row in rows.itertuples()
    ]
    for verdict in filter(set(rows.verdict).__contains__, VERDICTS):
        lines.append(f"| {in_words(verdict)} | {'; '.join(rows.link[rows.verdict == verdict])} |")
    return f"**{tally(table)}** {borderline(table)}\n\n" + "".join(f"{line}\n" for line in lines)


def in_full(table: pd.DataFrame, linked: bool = True, figures: pd.DataFrame | None = None) -> str:
    figures = pd.DataFrame(columns=entries.FIGURES) if figures is None else figures
    return "\n---\n\n".join(
        entries.markdown(row, figures[figures.id == row.id], linked)
        for row in _whole(table).itertuples()
    )


def of_notebook(read: Read, notebook: str) -> str:
    """The verdicts that a notebook's results decide. Rows of one finding share a table."""
    found = _judge(read, (id for id in in_order() if CLAIMS[id].notebook == notebook))
    table = _rows(found)
    many = table.groupby("title").id.transform("size") > 2
    headings = {"claim": "Claim", "paper": "Paper", "ours": "Ours", "verdict": "Verdict"}
    grouped = "\n---\n\n" + tables.markdown(table[many], headings) if many.any() else ""
    return in_full(table[~many], False, _figures(found)) + grouped


def for_terminal(table: pd.DataFrame) -> str:
    return "\n".join([*map(entries.for_terminal, _whole(table).itertuples()), "", tally(table)])


def _whole(table: pd.DataFrame) -> pd.DataFrame:
    """With text in every column, even if the ledger was saved before some existed."""
    titles = [CLAIMS[row.id].title if row.id in CLAIMS else row.claim for row in table.itertuples()]
    missing = {k: titles if k == "title" else "" for k in ADDED + SCREEN if k not in table}
    return table.assign(**missing).astype(object).fillna("")
