"""Claims about the algorithm's steps and their cost, §4 to §5.2.2."""

from decimal import Decimal
from functools import partial

import numpy as np

from ffm.study.claims.claim import (
    REFUTED,
    Finding,
    Read,
    by_parts,
    claim,
    of,
    untestable,
)
from ffm.study.files import last_digit

COMPARISON = "03_conventional_vs_ruls"
USUAL = "reading == 'working' and gradient == 'differences'"


@claim(
    "ruls-shortens-descents",
    "§4.1",
    "RULS starts the local solver nearer a minimiser, so that it needs fewer calls.",
    "The geometric mean over problems of the ratio of local calls is at most 0.9.",
    COMPARISON,
)
def shortens_descents(read: Read) -> Finding:
    ratio = np.exp(np.log(read("comparison_ratios").query(USUAL).local_calls).mean())
    return Finding(by_parts([ratio <= 0.9]), f"{1 - ratio:.0%} fewer calls in descents of f")


@claim(
    "algorithm-as-printed",
    "§4.2",
    "The algorithm, with Step 5 as printed, ends at a global minimiser.",
    "At least 90% of literal runs succeed over all problems.",
    COMPARISON,
)
def as_printed(read: Read) -> Finding:
    runs = read("comparison").query("method == 'ruls' and gradient == 'differences'")
    rate = runs.groupby("reading").success_rate.mean()
    ours = f"{rate.literal:.0%} of runs; {rate.working:.0%} under our working reading"
    return Finding(by_parts([rate.literal >= 0.9]), ours)


def walkthrough(method: str, read: Read) -> Finding:
    agrees = read("walkthrough").query("method == @method").agrees
    return Finding(by_parts(agrees), f"{of(agrees)} printed numbers agree")


def mean_calls(method: str, read: Read) -> Finding:
    printed = read("paper/mean_calls").set_index("method").loc[method]
    ours = read("problem1_counts").query(f"{USUAL} and method == @method").calls.item()
    total = Decimal(printed.mean_calls) * int(printed.runs)
    if abs(total - round(total)) > int(printed.runs) * last_digit(printed.mean_calls) / 2:
        verdict, note = REFUTED, f"; the printed mean needs a total of {total.normalize()}"
    else:
        verdict, note = by_parts([abs(ours / float(printed.mean_calls) - 1) <= 0.25]), ""
    return Finding(verdict, f"{ours:.0f}{note}", printed.mean_calls)


for method, section, name in (
    ("conventional", "§5.2.1", "conventional"),
    ("ruls", "§5.2.2", "proposed"),
):
    claim(
        f"walkthrough-{method}",
        section,
        f"The {name} method takes the steps shown on Problem 1.",
        "Our replay rounds to every printed number.",
        "02_walkthrough",
    )(partial(walkthrough, method))
    claim(
        f"mean-calls-{method}",
        section,
        f"On Problem 1 the {name} method averages the printed number of calls in 50 runs.",
        "Refuted if no 50 whole numbers have that mean; else ours must be within 25%.",
        COMPARISON,
    )(partial(mean_calls, method))


@claim(
    "ruls-fewer-evaluations",
    "§5.2.2",
    "The proposed method needs markedly fewer calls than the conventional one.",
    "On Problem 1, under the working and the literal reading, RULS saves at least 10% of all "
    "calls, with an interval that excludes no saving.",
    COMPARISON,
)
def fewer_evaluations(read: Read) -> Finding:
    rows = read("comparison_ratios").query("problem == '1' and gradient == 'differences'")
    printed = read("paper/mean_calls").set_index("method").mean_calls.astype(float)
    saves = (rows.all_calls <= 0.9) & (rows.all_calls_high < 1)
    ours = ", ".join(f"{row.all_calls:.2f} ({row.reading})" for row in rows.itertuples())
    return Finding(
        by_parts(saves), f"ratio {ours}", f"ratio {printed.ruls / printed.conventional:.2f}"
    )


untestable(
    "efficient-beside-ref9",
    "§6",
    "The comparison with [9] shows the method to be efficient.",
    "The paper gives no calls or times for either method on those problems.",
)
