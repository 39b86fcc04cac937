"""Which of the global minimisers runs end at."""

import numpy as np
import pandas as pd

from ffm.notation import Array
from ffm.problems import PROBLEMS
from ffm.study.output.files import point_text, points_in

PRINTED_PRECISION = 1.5e-4  # one unit in the fourth decimal, and its rounding
SAME_POINT = 0.01


def distances(minimiser: Array, texts: list[str]) -> Array:
    """From each point in the texts. The n = 10 row prints nine coordinates, so those count."""
    points = [point for text in texts for point in points_in(text)]
    return np.array([abs(point - minimiser[: len(point)]).max() for point in points])


def minimisers(runs: pd.DataFrame, printed: pd.DataFrame) -> pd.DataFrame:
    """One row for each true global minimiser: who lists it, and how many of our runs end there."""
    rows = []
    for row in printed.itertuples():
        solved = runs[(runs.problem == row.problem) & runs.solved]
        for x in map(np.array, PROBLEMS[row.problem].minimisers):
            error = distances(x, [row.minimisers]).min()
            listing = (
                "yes" if error < PRINTED_PRECISION else "loosely" if error < SAME_POINT else "no"
            )
            rows.append(
                {
                    "problem": row.problem,
                    "x": point_text(x) if len(x) <= 4 else f"({x[0]}; ...; {x[-1]})",
                    "in_paper": listing,
                    "in_ref9": distances(x, [row.minimisers_ref9]).min() < SAME_POINT,
                    "our_runs": (distances(x, list(solved.x)) < SAME_POINT).sum(),
                }
            )
    return pd.DataFrame(rows)
