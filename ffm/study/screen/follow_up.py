"""Slow runs on Table 3's first row, beyond the screen. No verdict rests on them."""

from dataclasses import replace

import pandas as pd

from ffm.study.multistart import controlled
from ffm.study.readings.reading import ALGORITHMS, ONE, Reading
from ffm.study.rows import AS_PRINTED, SHORT_STEPS
from ffm.study.screen.trials import FIRST_ROW, RUNS
from ffm.study.sections.well import with_controls

LONG = "go on, B = 200"
PRINTED, SHORT = (replace(each, no_lower=LONG, direction=ONE) for each in ALGORITHMS.values())
LONG_SEARCHES = {  # and the runs of each, which are most where one may end at the minimum
    AS_PRINTED: (PRINTED, 3 * RUNS),
    "short steps, ranked by f": (replace(SHORT, rank="f"), 3 * RUNS),
    "L-BFGS-B within a tenth of the box, ranked by f": (Reading("f", LONG, ONE), 3 * RUNS),
    "the same, with r fixed": (Reading("f", LONG, ONE, r_growth=1), RUNS),
}
# Problem 9's minima are 0.05 of its box apart.
WELLS = ALGORITHMS | {
    f"reach {reach}, no samples in Step 5": replace(
        ALGORITHMS[SHORT_STEPS], rank="none", reach=reach, m=2, r_growth=1
    )
    for reach in (0.04, 0.05, 0.06)
}


def runs(seed: int) -> dict[str, pd.DataFrame]:
    searches = [
        reading.on(FIRST_ROW, {"reading": name}, count)
        for name, (reading, count) in LONG_SEARCHES.items()
    ]
    wells = (
        with_controls(name, [FIRST_ROW], seed, 2 * RUNS, reading=reading)
        for name, reading in WELLS.items()
    )
    return {
        "growth_runs": controlled(searches, seed, controls=["g = 0"], bar="long searches"),
        "well_table3_runs": pd.concat(wells),
    }
