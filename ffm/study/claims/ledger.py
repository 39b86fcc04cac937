"""All the verdicts together: as a table, for the terminal, and for the README."""

import re
import shutil
import textwrap
from typing import Any

import pandas as pd

from ffm.study import tables
from ffm.study.claims import cost, solutions, theory  # noqa: F401  (they enter their claims)
from ffm.study.claims.claim import (
    CLAIMS,
    NOT_REPRODUCED,
    PARTLY,
    REFUTED,
    REPRODUCED,
    VERDICTS,
    Read,
)


def in_order() -> list[str]:
    """By where the paper makes the claim, the abstract first and the conclusion last."""

    def place(id: str) -> str:
        first = CLAIMS[id].section.split(",")[0]
        return {"Abstract": "§0", "Table 3": "§5.2.4"}.get(first, first)

    return sorted(CLAIMS, key=place)


def ledger(read: Read) -> pd.DataFrame:
    others = read("claims_by_seed").groupby("id").verdict
    rows = []
    for claim in map(CLAIMS.__getitem__, in_order()):
        finding = claim.judge(read)
        elsewhere = list(others.get_group(claim.id)) if claim.id in others.groups else []
        rows.append(
            {
                "id": claim.id,
                "section": claim.section,
                "claim": claim.text,
                "paper": finding.paper,
                "ours": finding.ours,
                "criterion": claim.criterion,
                "verdict": finding.verdict,
                "other_seeds": robustness(finding.verdict, elsewhere),
                "notebook": claim.notebook,
            }
        )
    return pd.DataFrame(rows)


def robustness(verdict: str, elsewhere: list[str]) -> str:
    if not elsewhere:
        return "unchecked"
    differing = [other for other in elsewhere if other != verdict]
    if not differing:
        return f"same in all {len(elsewhere)}"
    return (
        f"borderline: {' or '.join(sorted(set(differing)))} in {len(differing)} of {len(elsewhere)}"
    )


def tally(table: pd.DataFrame) -> str:
    counts = ", ".join(f"{(table.verdict == verdict).sum()} {verdict}" for verdict in VERDICTS)
    return f"Of {len(table)} claims: {counts}."


def borderline(table: pd.DataFrame) -> str:
    ids = table.id[~table.other_seeds.str.startswith("same")]
    if ids.empty:
        return "Every verdict is the same under the other seeds tried."
    return "Not confirmed under every other seed tried: " + ", ".join(f"`{id}`" for id in ids) + "."


def summary(table: pd.DataFrame, folder: str = "") -> str:
    """The claims that do not simply hold, worst first, and then the names of those that do."""
    doubtful = pd.concat(table[table.verdict == v] for v in (REFUTED, NOT_REPRODUCED, PARTLY))
    lines = tables.markdown(doubtful[["claim", "paper", "ours"]].fillna("")).splitlines()
    cells = ["verdict", "---", *(_link(row, folder) for row in doubtful.itertuples())]
    listing = "".join(f"| {cell} {line}\n" for cell, line in zip(cells, lines, strict=True))
    ids = ", ".join(table.id[table.verdict == REPRODUCED])
    while (shorter := re.sub(r"\b([a-z-]+-)([\d/]+), \1(\d)", r"\1\2/\3", ids)) != ids:
        ids = shorter
    return f"**{tally(table)}** {borderline(table)}\n\n{listing}\nReproduced: {ids}.\n"


def in_full(table: pd.DataFrame) -> str:
    entries = []
    for row in table.fillna("").itertuples():
        details = {
            "Paper": row.paper,
            "Ours": row.ours,
            "Criterion" if row.notebook else "Reason": row.criterion,
            "Other seeds": row.other_seeds if row.notebook else "",
        }
        entries.append(f"**{_link(row)}** `{row.id}` ({row.section}). {tables.escape(row.claim)}\n")
        entries += [f"- {name}: {tables.escape(text)}" for name, text in details.items() if text]
        entries.append("")
    return "\n".join(entries)


def for_terminal(table: pd.DataFrame) -> str:
    width, indent = min(shutil.get_terminal_size().columns, 110), " " * 16
    lines = []
    for row in table.fillna("").itertuples():
        lines.append(f"{row.verdict:<16}{row.id}  ({row.section})")
        details = {"paper": row.paper, "ours": row.ours, "see": row.notebook}
        if not row.notebook:
            details["why"] = row.criterion
        if not row.other_seeds.startswith("same"):
            details["other seeds"] = row.other_seeds
        for text in (row.claim, *(f"{k}: {v}" for k, v in details.items() if v)):
            lines += textwrap.wrap(
                text, width, initial_indent=indent, subsequent_indent=indent + "  "
            )
    return "\n".join([*lines, "", tally(table)])


def _link(row: Any, folder: str = "") -> str:
    return f"[{row.verdict}]({folder}{row.notebook}.ipynb)" if row.notebook else str(row.verdict)
