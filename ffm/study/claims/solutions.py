"""Claims about the solutions found, §5.1 and §5.2.3."""

from functools import partial

import pandas as pd

from ffm.study.claims.claim import REFUTED, REPRODUCED, Finding, Read, by_parts, claim, of
from ffm.study.files import last_digit, points_in
from ffm.study.sections.table2 import PRINTED_PRECISION
from ffm.study.sections.table3 import growth

TABLE2, TABLE3 = "04_table2", "05_table3"


def of_problem(table: pd.DataFrame, number: int) -> pd.DataFrame:
    return table[(table.problem.str.split().str[0] == str(number))]


def stated_optimum(number: int, read: Read) -> Finding:
    stated = read("paper/optima").set_index("number").loc[str(number)]
    runs = of_problem(read("comparison_runs" if number == 1 else "table2_runs"), number)
    best = runs.loc[runs.groupby("problem").fun.idxmin()]
    holds = []
    if stated.minimum:
        tolerance = 1e-6 if stated.minimum == "0" else last_digit(stated.minimum) / 2
        holds.append((abs(best.fun - float(stated.minimum)) <= tolerance).all())
    for point in points_in(stated.minimisers):
        ends = (x for text in runs.x[runs.solved] for x in points_in(text))
        holds.append(any(abs(x - point).max() < PRINTED_PRECISION for x in ends))
    paper = " at ".join(
        filter(None, [stated.minimum, stated.minimisers.replace("(1)", "(1; ...; 1)")])
    )
    return Finding(by_parts(holds), f"{round(best.fun.max(), 6):z.8g}", paper)


for number in range(1, 10):
    claim(
        f"optimum-{number}",
        "§5.1",
        f"Problem {number}, as printed, has the stated optimum.",
        "Our best value rounds to the stated one, and a run ends at each stated point.",
        "03_conventional_vs_ruls" if number == 1 else TABLE2,
    )(partial(stated_optimum, number))


@claim(
    "table2-optima",
    "§5.2.3",
    "The method reaches the optimum on every row of Table 2.",
    "At least one run succeeds on each row.",
    TABLE2,
)
def table2_optima(read: Read) -> Finding:
    reached = read("table2").success_rate > 0
    return Finding(by_parts(reached), f"{of(reached)} rows")


@claim(
    "table2-minimisers",
    "§5.2.3",
    "Repeated runs find the minimisers listed in Table 2.",
    "Each is found by some run of ours, at either b.",
    TABLE2,
)
def table2_minimisers(read: Read) -> Finding:
    listed = read("table2_minimisers").query("in_paper != 'no'")
    found = listed.our_runs + listed["with_b=3"] > 0
    loose = (listed.in_paper == "loosely").sum()
    return Finding(by_parts(found), f"{of(found)}; {loose} are printed loosely converged")


def more_minimisers(number: int, read: Read) -> Finding:
    rows = of_problem(read("table2_minimisers"), number)
    found = rows.assign(ours=rows.our_runs > 0, paper=rows.in_paper != "no")
    counts = found.groupby("problem")[["ours", "paper", "in_ref9"]].sum()
    ours, paper, ref9 = counts.sum()
    verdict = by_parts(counts.ours > counts.in_ref9)
    return Finding(verdict, f"{ours} of the {len(rows)} that exist", f"{paper}, against {ref9}")


for number in (2, 5, 7):
    claim(
        f"more-minimisers-{number}",
        "Abstract, §5.2.3",
        f"On Problem {number} the method finds more global minimisers than [9].",
        "Our runs end at more of them than Table 2 quotes from [9], on each row.",
        TABLE2,
    )(partial(more_minimisers, number))


@claim(
    "problem6-lower",
    "§5.2.3",
    "On Problem 6 the method finds a much lower value than [9].",
    "Refuted if the paper's point is lower only on the misprinted function, and no run finds "
    "anything below [9]'s value on the usual one.",
    TABLE2,
)
def problem6_lower(read: Read) -> Finding:
    values = read("problem6").set_index("answer_of")
    printed = read("paper/table2").set_index("problem").loc["6"]
    ours = read("comparison_runs").query("problem == '6 (corrected)'").fun.min()
    lower = min(values.usual["the paper"], ours) < values.usual["[9]"] - 1e-6
    return Finding(
        REPRODUCED if lower else REFUTED,
        f"{ours:.4f} on the usual function; the lower value needs the misprinted sign",
        f"{printed.minimum}, against {printed.minimum_ref9}",
    )


@claim(
    "stability",
    "§5.2.3",
    "The method is stable from run to run.",
    "At least 90% of runs succeed on each row of Table 2.",
    TABLE2,
)
def stability(read: Read) -> Finding:
    rates = read("table2").success_rate
    ours = f"on {of(rates >= 0.9)} rows; the worst has {rates.min():.0%}"
    return Finding(by_parts(rates >= 0.9), ours, "cites columns that Table 2 lacks")


def span(values: pd.Series) -> str:
    return f"{values.min():.2g} to {values.max():.2g}"


@claim(
    "table3-mean",
    "Table 3",
    "On Problem 9, n = 12 to 30, the mean final values are as low as printed.",
    "Our mean is at or below the paper's on each row.",
    TABLE3,
)
def table3_mean(read: Read) -> Finding:
    table = read("table3")
    verdict = by_parts(table.our_mean <= table.paper_mean)
    return Finding(verdict, span(table.our_mean), span(table.paper_mean))


@claim(
    "table3-best",
    "Table 3",
    "The best final values are as low as printed.",
    "Our best is at or below the paper's on each row.",
    TABLE3,
)
def table3_best(read: Read) -> Finding:
    table = read("table3")
    verdict = by_parts(table.our_best <= table.paper_best)
    return Finding(verdict, span(table.our_best), span(table.paper_best))


@claim(
    "table3-std",
    "Table 3",
    "Table 3's final values have the printed standard deviations.",
    "Refuted if a row breaks Samuelson's inequality; else ours must be at or below the paper's.",
    TABLE3,
)
def table3_std(read: Read) -> Finding:
    gaps, table = read("table3_samuelson"), read("table3")
    broken = gaps.deviations > gaps.most_possible
    return Finding(
        REFUTED if broken.any() else by_parts(table.our_std <= table.paper_std),
        f"{of(broken)} rows are impossible: the best is up to {gaps.deviations.max():.0f} "
        f"deviations below the mean, where the limit is {gaps.most_possible.max()}",
        span(table.paper_std),
    )


@claim(
    "scaling",
    "§1, §5.2.3",
    "The method suits problems of many variables.",
    "On Problem 9, at least 90% of runs succeed at each n, and calls grow more slowly than n³.",
    TABLE3,
)
def scaling(read: Read) -> Finding:
    costs = read("table3_cost")
    power = growth(costs)
    ours = f"{costs.success_rate.min():.0%} succeed at the worst n; calls grow as n^{power:.1f}"
    return Finding(by_parts([costs.success_rate.min() >= 0.9, power < 3]), ours)
