"""How much each choice matters across the screen, and which decides a claim."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from ffm.study.claims.claim import NOT_REPRODUCED, PARTLY, REPRODUCED, Read
from ffm.study.readings.reading import CHOICES, QUESTIONS, in_words

CHANCE = 0.01  # strict, since each outcome is tested against nine choices
SCORES = {NOT_REPRODUCED: 0, PARTLY: 0.5, REPRODUCED: 1}


def effects(readings: pd.DataFrame, outcome: pd.Series) -> pd.DataFrame:
    """From a least-squares fit in which the choices' effects add up.

    For each choice: its best and worst answers, the gap between them, and the F-test's chance of
    so large a gap. Every reading counts alike, however many runs it has, so this is a guide only.
    """
    choices = [name for name in CHOICES if name in readings and readings[name].nunique() > 1]
    answers = {name: pd.get_dummies(readings[name], dtype=float) for name in choices}

    def fit(names: list[str]) -> tuple[pd.Series, float, int]:
        design = pd.concat({name: answers[name] for name in names}, axis=1)
        weights, _, rank, _ = np.linalg.lstsq(design, outcome.to_numpy(float))
        misfit = float(((design.to_numpy() @ weights - outcome) ** 2).sum())
        return pd.Series(weights, design.columns), misfit + 1e-12, int(rank)

    weights, misfit, rank = fit(choices)
    rows, spare = [], len(outcome) - rank
    for name in choices:
        _, without, fewer = fit([other for other in choices if other != name])
        ratio = (without - misfit) / max(rank - fewer, 1) / (misfit / spare)
        own = pd.Series(weights[name].to_numpy(), answers[name].columns.astype(object))
        chance = float(f"{stats.f.sf(ratio, max(rank - fewer, 1), spare):.3g}")
        ends = (in_words(name, answer) for answer in (own.idxmax(), own.idxmin()))
        rows.append((name, *ends, round(np.ptp(own), 4), chance))
    return pd.DataFrame(rows, columns=["choice", "best", "worst", "gap_points", "chance"])


def of_claim(read: Read, id: str) -> dict[str, Any]:
    """The ledger's columns on the screen. A claim that no reading bears on has none."""
    rows = _rows(read, id)
    if rows.empty:
        return {}
    holds, sure, may = (
        int((rows[column] == REPRODUCED).sum())
        for column in ("at_face_value", "at_least", "at_most")
    )
    text = f"holds under {holds} of {len(rows)} readings"
    if sure < holds:
        text += f", {sure} of them beyond chance"
    if holds < may < len(rows):
        text += f"; clearly falls short under {len(rows) - may}"
    if unknown := (rows.margin.isna() & (rows.at_most == REPRODUCED)).sum():
        text += f"; the runs are too few to tell under {unknown}"
    return {
        "share": holds / len(rows),
        "screen": text,
        "deciding_choice": _deciding(rows),
        "share_is": "a floor" if unknown else "whole",
    }


def _rows(read: Read, id: str) -> pd.DataFrame:
    if id.startswith("walkthrough-"):  # every combination is tried on the worked examples
        rows = read("readings_replays")
        verdicts = np.where(
            rows[id.replace("walkthrough-", "replays_")], REPRODUCED, NOT_REPRODUCED
        )
        return rows.assign(at_least=verdicts, at_face_value=verdicts, at_most=verdicts, margin=0)
    return read("readings_verdicts").query("id == @id").merge(read("readings"), on="reading")


def _deciding(rows: pd.DataFrame) -> str:
    known = rows.dropna(subset="margin")  # the rest have too few runs for any verdict
    if known.at_face_value.nunique() == 1:
        return "none"
    top = (
        effects(known, known.at_face_value.map(SCORES)).sort_values("chance", kind="stable").iloc[0]
    )
    doubt = ", but within chance" * bool(top.chance > CHANCE)
    return f"{QUESTIONS[top.choice]} (kindest: {top.best}{doubt})"
