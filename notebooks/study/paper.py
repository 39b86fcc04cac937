"""The published numbers in data/paper, and the settings that several notebooks share."""

import re

import numpy as np
import pandas as pd

from ffm.notation import Array
from study import files

# On our tuning seed both examples replay alike for every cap tried from 0.01 to 0.083. This one is
# no multiple of 0.05, which would step from each of Problem 9's minima straight to the next.
CAP = 0.07
SCIPY_SOLVERS = ["L-BFGS-B", "TNC", "SLSQP", "Nelder-Mead"]


def printed(name: str, folder: str = "paper") -> pd.DataFrame:
    """As text, so that each number keeps its printed digits."""
    return files.read_csv(files.ROOT / "data" / folder / f"{name}.csv", dtype=str)


def printed_r(problems: list[str]) -> dict[str, float]:
    """The r that Table 2 or Table 3 gives for each problem, and 100 for any other."""
    tables = pd.concat([printed("table2"), printed("table3")]).set_index("problem")
    return {name: float(tables.r.get(name, 100)) for name in problems}


def points_in(text: str) -> dict[str, Array]:
    """Each point of a cell such as "(1;0) (1.5872; -0.2606)", by its own text."""
    points = re.findall(r"\(.*?\)", re.sub(r";\s*", "; ", text))
    return {point: np.array(point[1:-1].split(";"), dtype=float) for point in points}


def point_text(x: Array) -> str:
    return f"({'; '.join(format(value, 'z.4f') for value in x)})"
