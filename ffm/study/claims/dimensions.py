"""Claims about many variables: Table 3."""

from functools import partial

import pandas as pd

from ffm.study.claims.claim import REFUTED, Finding, Read, by_parts, claim, of
from ffm.study.claims.readings import Outcome, on_runs
from ffm.study.sections.table3 import growth

TABLE3 = "05_table3"


def span(values: pd.Series) -> str:
    return f"{values.min():.2g} to {values.max():.2g}"


def as_low_as_printed(statistic: str, column: str, read: Read) -> Finding:
    printed = read("paper/table3").set_index("problem")[column].astype(float)

    def test(runs: pd.DataFrame) -> Outcome:
        ours = runs.groupby("problem").fun.agg(statistic)[printed.index]
        return by_parts(ours <= printed), span(ours)

    return on_runs(read("table3_runs"), test, span(printed))


for name, statistic in (("mean", "mean"), ("best", "min")):
    claim(
        f"table3-{name}",
        "Table 3",
        f"On Problem 9, in 12 to 30 variables, the {name} final values are as low as printed.",
        f"Our {name} is at or below the paper's on each row.",
        TABLE3,
        f"Table 3's {name} values",
    )(partial(as_low_as_printed, statistic, f"f_{name}"))


@claim(
    "table3-std",
    "Table 3",
    "Table 3's final values have the printed standard deviations.",
    "Refuted if a row breaks Samuelson's inequality; else ours must be at or below the paper's.",
    TABLE3,
    "Table 3's standard deviations",
)
def table3_std(read: Read) -> Finding:
    gaps = read("table3_samuelson")
    broken = gaps.deviations > gaps.most_possible
    if not broken.any():
        return as_low_as_printed("std", "f_std", read)
    return Finding(
        REFUTED,
        f"{of(broken)} rows are impossible: the best is up to {gaps.deviations.max():.0f} "
        f"deviations below the mean, where the limit is {gaps.most_possible.max()}",
        span(read("table3").paper_std),
    )


@claim(
    "scaling",
    "§1, §5.2.3",
    "The method suits problems of many variables.",
    "On Problem 9, at least 90% of runs succeed at each n, and calls grow more slowly than n³.",
    TABLE3,
    "It suits many variables",
)
def scaling(read: Read) -> Finding:
    def test(runs: pd.DataFrame) -> Outcome:
        costs = runs.groupby("n").agg(rate=("solved", "mean"), calls=("nfev", "mean")).reset_index()
        text = f"{costs.rate.min():.0%} succeed at the worst n, calls grow as n^{growth(costs):.1f}"
        return by_parts([costs.rate.min() >= 0.9 and growth(costs) < 3]), text

    return on_runs(read("table3_runs"), test)
