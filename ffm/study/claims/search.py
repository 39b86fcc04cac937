"""Claims about what the filled function does for the search."""

from functools import partial

import pandas as pd

from ffm.study import tables
from ffm.study.claims.claim import Finding, Read, by_parts, claim
from ffm.study.claims.readings import (
    Outcome,
    across,
    as_well,
    beside_controls,
    each_reading,
    on_runs,
)
from ffm.study.rows import METHOD, as_returned
from ffm.study.sections.rivals import OURS

CONTROLS, RIVALS = "02a_controls", "06a_rivals"


def leads(table: pd.DataFrame, column: str) -> pd.Series:
    return (table[column] > 0.05) & (table[f"{column}_low"] > 0)


@claim(
    "algorithm-as-printed",
    "§4.2",
    "The algorithm, with Step 5 as printed, ends at a global minimiser.",
    "At least 90% of runs succeed, as a mean over the problems of up to ten variables.",
    CONTROLS,
    "It finds the global minimum",
)
def as_printed(read: Read) -> Finding:
    def test(runs: pd.DataFrame) -> Outcome:
        rate = runs.groupby("problem").solved.mean().mean()
        return by_parts([rate >= 0.9]), f"{rate:.0%}"

    return on_runs(read("controls_runs"), test)


@claim(
    "stop-rule",
    "§4.2",
    "When the search stops because it finds nothing lower, its point is a global minimiser.",
    "That is so in at least 95% of the runs that stop by that rule, as a mean over problems.",
    CONTROLS,
    "It stops only at the global minimum",
)
def stop_rule(read: Read) -> Finding:
    runs = read("controls_runs").query("status == 'CONVERGED'")
    by_problem = runs.groupby(["control", "reading", "problem"], sort=False).last_solved.mean()
    rates = by_problem.groupby(["control", "reading"], sort=False).mean()
    outcomes = {k: (by_parts([rate >= 0.95]), f"{rate:.0%}") for k, rate in rates[METHOD].items()}
    return across(
        outcomes, lambda reading: f"With g = 0 ({reading}): {rates['g = 0', reading]:.0%}."
    )


@claim(
    "filled-function-helps",
    "§3",
    "The term g of the filled function leads the search to lower minima.",
    "Success is more than 5 points above that with g = 0, by an interval that excludes zero, both "
    "in one variable and in more.",
    CONTROLS,
    "The term g leads to lower minima",
)
def g_helps(read: Read) -> Finding:
    # Keeping the best point is a change to Step 6 alone, so it would be no new test of g.
    gains = read("controls_gains").query("problems != 'all problems' and reading != 'best seen'")

    def test(rows: pd.DataFrame) -> Outcome:
        gained = zip(rows.over_no_g_points, rows.problems, strict=True)
        text = ", ".join(f"{tables.points(lead)} points in {size}" for lead, size in gained)
        return by_parts(leads(rows, "over_no_g_points")), text

    def control(reading: str) -> str:
        rows = gains[(gains.reading == reading) & ~leads(gains, "over_no_g_points")]
        return as_well(f"g = 0 in {size} ({reading})" for size in rows.problems)

    return across(each_reading(gains, test), control)


@claim(
    "efficient",
    "Abstract, §6",
    "The algorithm is efficient.",
    "Its success is more than 5 points above that of multistart with the same calls, by an "
    "interval that excludes zero.",
    CONTROLS,
    "It is more efficient than restarting",
)
def efficient(read: Read) -> Finding:
    gains = read("controls_gains").query("problems == 'all problems'")

    def test(rows: pd.DataFrame) -> Outcome:
        lead = f"{tables.points(rows.over_multistart_points.item())} points over multistart"
        return by_parts(leads(rows, "over_multistart_points")), lead

    control = partial(beside_controls, as_returned(read("controls_runs")))
    return across(each_reading(gains, test), control)


def _ahead(rows: pd.DataFrame) -> tuple[Outcome, list[str]]:
    """Whether Eq. 6 is ahead of each rival, in success or else in calls; and which hold out."""
    rivals = rows[rows.function != OURS]
    cheaper = (rivals.calls_ratio <= 0.9) & (rivals.calls_ratio_high < 1)
    ahead = leads(rivals, "behind_points") | (cheaper & (rivals.behind_points_high >= 0))
    text = ", ".join(
        f"{r.function} {r.success_rate:.0%} in {r.calls} calls" for r in rows.itertuples()
    )
    return (by_parts(ahead), text), list(rivals.function[~ahead])


@claim(
    "better-than-earlier",
    "§1, §6",
    "The new filled function improves on the earlier ones.",
    "In the same cycle, equally tuned, Eq. 6 leads each of Eqs. 2-5 by more than 5 points of "
    "success, or succeeds no less often in 10% fewer calls. Intervals must exclude equality.",
    RIVALS,
    "It beats earlier filled functions",
)
def better_than_earlier(read: Read) -> Finding:
    table = read("rivals")
    printed, level = _ahead(table.query("descent == 'minimiser'"))
    changed, level_then = _ahead(table.query("descent != 'minimiser'"))
    control = f"{as_well(level)} If descents end at the first lower point: {as_well(level_then)}"
    return across({"literal": printed, "first lower point": changed}, lambda _: control)


@claim(
    "smoothness-helps",
    "§2.2, §3",
    "Being continuously differentiable makes the filled function easier to minimise.",
    "Eq. 6 leads versions of it with a kink and with a jump by more than 5 points of success, or "
    "succeeds no less often in 10% fewer calls. Intervals must exclude equality.",
    RIVALS,
    "Smoothness helps the local solver",
)
def smoothness_helps(read: Read) -> Finding:
    outcome, level = _ahead(read("smoothness"))
    return across({"literal": outcome}, lambda _: as_well(level))
