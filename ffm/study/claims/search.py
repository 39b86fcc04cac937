"""Claims about what the filled function does for the search."""

from dataclasses import replace
from functools import partial

import pandas as pd

from ffm.study import stats, tables
from ffm.study.claims import going_on
from ffm.study.claims.claim import REPRODUCED, Finding, Read, claim
from ffm.study.claims.parts import Part, all_of, any_of, at_least, at_most
from ffm.study.claims.readings import (
    Outcome,
    across,
    as_well,
    beside_controls,
    each_reading,
    limits,
    on_runs,
    with_caveat,
)
from ffm.study.measures.settings import NO_G, OURS, beside_eq6
from ffm.study.rows import GOING_ON, METHOD, SHORT_GOING_ON, answered
from ffm.twenty import TWENTY

CONTROLS, RIVALS = "02a_controls", "06a_rivals"
LEAD = 0.05  # in success, that counts as a real one


def of_the_paper(read: Read) -> pd.DataFrame:
    rows = read("controls_runs")
    return rows[~rows.problem.isin(list(TWENTY))]


def succeed(share: float, runs: pd.DataFrame) -> Outcome:
    rate = stats.success(runs)
    return [at_least(share, rate, "success_rate")], {"Success": tables.cell(rate)}


@claim(
    "algorithm-as-printed",
    "§4.2",
    "The algorithm ends at a global minimiser.",
    "At least 90% of runs succeed, as a mean over the paper's problems of up to ten variables."
    + going_on.CRITERION,
    CONTROLS,
    "It finds the global minimum",
)
def as_printed(read: Read) -> Finding:
    test, changed = partial(succeed, 0.9), going_on.changed(read, going_on.ON_THE_REST, GOING_ON)
    finding = on_runs(of_the_paper(read), test, says="{} of runs end at one")
    return going_on.or_going_on(finding, changed, test)


@claim(
    "stop-rule",
    "§4.2",
    "When the search stops because it finds nothing lower, its point is a global minimiser.",
    "That is so in at least 95% of the runs that stop by that rule, as a mean over problems.",
    CONTROLS,
    "It stops only at the global minimum",
)
def stop_rule(read: Read) -> Finding:
    rows = of_the_paper(read)
    stopped = rows[(rows.control != METHOD) | (rows.status == "CONVERGED")]
    return on_runs(stopped, partial(succeed, 0.95), says="{} of the runs that stop are at one")


def _leads(rows: pd.DataFrame, over: dict[str, pd.Series]) -> tuple[list[Part], dict[str, str]]:
    """The method's lead over each of these sets of rows, which are named in words."""
    method = rows[rows.control == METHOD]
    leads = {k: stats.difference(method, rows[picked], "lead_points") for k, picked in over.items()}
    figures = {f"Lead {name} (points)": tables.cell(lead) for name, lead in leads.items()}
    return [at_least(LEAD, lead, "lead_points") for lead in leads.values()], figures


@claim(
    "filled-function-helps",
    "§3",
    "The term g of the filled function leads the search to lower minima.",
    "Success is at least 5 points above that with g = 0, both in one variable (Problem 1 and "
    "twenty others) and in more.",
    CONTROLS,
    "The term g leads to lower minima",
)
def g_helps(read: Read) -> Finding:
    def test(rows: pd.DataFrame) -> Outcome:
        line, without = rows.problem.isin(["1", *TWENTY]), rows.control == "g = 0"
        return _leads(rows, {"in one variable": without & line, "in more": without & ~line})

    rows = answered(read("controls_runs"))
    control = partial(beside_controls, answered(of_the_paper(read)))
    says = "g changes success by {} points in one variable, and by {} in more"
    finding = across(each_reading(rows, test), control, says=says)
    if (longer := going_on.changed(read, going_on.ON_THE_REST, SHORT_GOING_ON)) is None:
        return finding
    leads = (figure.split()[0] for figure in test(longer)[1].values())  # type: ignore[union-attr]
    more = f" If they also go on after a failed escape and keep the best, {says.format(*leads)}."
    return replace(finding, beside=finding.beside + more)


@claim(
    "efficient",
    "Abstract, §6",
    "The algorithm is efficient.",
    "With the same calls, its success is at least 5 points above that of multistart, and also "
    "above that of its own Steps 2 and 3 repeated. One without the other does not count.",
    CONTROLS,
    "It is more efficient than restarting",
)
def efficient(read: Read) -> Finding:
    def test(rows: pd.DataFrame) -> Outcome:
        over = {
            f"over {control}": rows.control == control for control in ("multistart", "restarts")
        }
        parts, figures = _leads(rows, over)
        return [all_of(parts)], figures

    rows = answered(of_the_paper(read))
    says = "its success stands at {} points against multistart, and at {} against restarts"
    finding = across(each_reading(rows, test), partial(beside_controls, rows), says=says)
    return with_caveat(finding, rows)


def _ahead(runs: pd.DataFrame) -> Outcome:
    """Whether Eq. 6 is ahead of each rival, in success or else in calls."""
    table = beside_eq6(runs, ["function"]).query("function != @NO_G")
    parts = []
    for row in table[table.function != OURS].to_dict("records"):
        cheaper = all_of([at_least(0, row, "behind_points"), at_most(0.9, row, "calls_ratio")])
        parts.append(any_of([at_least(LEAD, row, "behind_points"), cheaper]))
    rows = table.itertuples()
    return parts, {r.function: f"{r.success_rate:.0%} in {r.calls} calls" for r in rows}


def _beside_no_g(rows: pd.DataFrame, reading: str) -> str:
    table = beside_eq6(rows[rows.reading == reading], ["function"]).set_index("function")
    row = table.loc[NO_G]
    text = f"With g = 0 ({reading}): {row.success_rate:.0%} in {row.calls:.0f} calls."
    return f"{text} {as_well([NO_G] if row.behind_points_low <= 0 else [])}"


AHEAD = "by at least 5 points of success, or succeeds no less often in 10% fewer calls"


@claim(
    "better-than-earlier",
    "§1, §6",
    "The new filled function improves on the earlier ones.",
    "In the same cycle, each tuned under the algorithm that runs it, Eq. 6 "
    f"leads each of Eqs. 2-5 {AHEAD}.",
    RIVALS,
    "It beats earlier filled functions",
)
def better_than_earlier(read: Read) -> Finding:
    rows = read("rivals_runs")
    says = "the new one solves {}; the earlier ones solve {}, {}, {} and {}"
    finding = across(each_reading(rows, _ahead), partial(_beside_no_g, rows), says=says)
    own = rows[rows.reading == finding.reading]
    if finding.by_reading[finding.reading] == REPRODUCED:
        rates = own.groupby(["problem", "function"]).last_solved.mean().unstack()
        best = (rates[OURS] - rates.drop(columns=[OURS, NO_G]).mean(axis=1)).idxmax()
        if limits(_ahead(own[own.problem != best])[0])[0] != REPRODUCED:
            return replace(finding, caveat=f"that is not so without Problem {best}")
    return finding


@claim(
    "smoothness-helps",
    "§2.2, §3",
    "Being continuously differentiable makes the filled function easier to minimise.",
    f"Eq. 6 leads versions of it with a kink and with a jump {AHEAD}. For all three, a descent "
    "that ends on the lower region's edge counts as an escape.",
    RIVALS,
    "Smoothness helps the local solver",
)
def smoothness_helps(read: Read) -> Finding:
    rows = read("smoothness_runs")
    says = "the smooth function solves {}, one with a kink {}, and one with a jump {}"
    return across(each_reading(rows, _ahead), partial(_beside_no_g, rows), says=says)
