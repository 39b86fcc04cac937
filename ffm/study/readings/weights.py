"""How much each choice matters across the screen."""

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ffm.study.readings.reading import CHOICES, in_words

CHANCE = 0.01  # strict, since each outcome is tested against nine choices


def effects(readings: pd.DataFrame, outcome: pd.Series) -> pd.DataFrame:
    """From a least-squares fit in which the choices' effects add up.

    For each choice: its best and worst answers, the gap between them, and the F-test's chance of
    so large a gap. The readings share their seeds, and choices interact, so this is a guide only.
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
        chance = float(f"{fdtrc(max(rank - fewer, 1), spare, max(ratio, 0)):.3g}")
        ends = (in_words(name, answer) for answer in (own.idxmax(), own.idxmin()))
        rows.append((name, *ends, round(np.ptp(own), 4), chance))
    return pd.DataFrame(rows, columns=["choice", "best", "worst", "gap_points", "chance"])
