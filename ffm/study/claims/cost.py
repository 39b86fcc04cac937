"""Claims about the worked examples, RULS and the cost in calls, §4.1 to §5.2.2."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial

import pandas as pd

from ffm.study import tables
from ffm.study.claims.claim import REFUTED, Finding, MissingRuns, Read, by_parts, claim, untestable
from ffm.study.claims.parts import at_most
from ffm.study.claims.readings import Outcome, across, each_reading
from ffm.study.measures import calls
from ffm.study.output.files import last_digit
from ffm.study.rows import AS_PRINTED, SHORT_STEPS

COMPARISON = "03_conventional_vs_ruls"
SAVING = 0.9  # a ratio of calls that counts as one
WITHOUT_RULS = "Each ratio is to the conventional method, which lacks only RULS."


def _per_descent(read: Read, test: Callable[[pd.Series], Outcome], says: str) -> Finding:
    table = calls.per_descent(read("comparison_runs"))
    outcomes = each_reading(table, lambda row: test(row.iloc[0]))
    return across(outcomes, lambda _: WITHOUT_RULS, says=says)


def _ratio(row: pd.Series, name: str) -> str:
    return tables.cell(row[[name, f"{name}_low", f"{name}_high"]])


@claim(
    "ruls-shortens-descents",
    "§4.1",
    "RULS starts the local solver nearer a minimiser, so that a descent needs fewer calls.",
    "A descent of f takes at least 10% fewer calls, both before and after RULS's own samples are "
    "charged. The mean over problems is geometric.",
    COMPARISON,
    "RULS makes a descent cheaper",
)
def shortens_descents(read: Read) -> Finding:
    def test(row: pd.Series) -> Outcome:
        names = {"Ratio of calls": "calls", "With the samples": "calls_with_samples"}
        figures = {heading: _ratio(row, name) for heading, name in names.items()}
        return [at_most(SAVING, row, name) for name in names.values()], figures

    says = "a descent with RULS takes {} times the calls, or {} with its samples"
    return _per_descent(read, test, says)


@claim(
    "ruls-fewer-iterations",
    "§4.1",
    "RULS cuts the local solver's iterations.",
    "A descent of f takes at least 10% fewer.",
    COMPARISON,
    "RULS cuts iterations",
)
def fewer_iterations(read: Read) -> Finding:
    def test(row: pd.Series) -> Outcome:
        figures = {"Ratio of iterations": _ratio(row, "iterations")}
        return [at_most(SAVING, row, "iterations")], figures

    return _per_descent(read, test, "a descent with RULS takes {} times the iterations")


def walkthrough(method: str, read: Read) -> Finding:
    replays = read("walkthrough_replays").query("method == @method").set_index("variant")
    if not {AS_PRINTED, SHORT_STEPS} <= set(replays.index):
        raise MissingRuns("walkthrough_replays.csv lacks “as printed” or “short steps”")
    outcomes: dict[str, Outcome] = {}
    for name in (AS_PRINTED, SHORT_STEPS):
        row = replays.loc[name]
        ours = f"{row.usually_matched} of {row.numbers} computed numbers agree"
        if row.runs > 1:
            ours += f" in the median replay, and all do in {row.runs_matching_all} of {row.runs}"
        outcomes[name] = by_parts(k < row.usually_matched for k in range(row.numbers)), ours
    without = replays.loc["g = 0"]
    control = f"With short steps and g = 0, at most {without.most_matched} agree."
    return across(outcomes, lambda _: control)


def mean_calls(method: str, read: Read) -> Finding:
    printed = read("paper/mean_calls").set_index("method").loc[method]
    counts = read("problem1_counts").query("gradient == 'differences' and method == @method")
    ours = counts.set_index("reading").loc[AS_PRINTED]
    total = Decimal(printed.mean_calls) * int(printed.runs)
    if abs(total - round(total)) > int(printed.runs) * last_digit(printed.mean_calls) / 2:
        verdict, note = REFUTED, f"; the printed mean needs a total of {total.normalize()}"
    else:
        verdict, note = by_parts([abs(ours.calls / float(printed.mean_calls) - 1) <= 0.25]), ""
    control = f"One descent of f takes {ours.local_calls / ours.iterations:.0f} calls."
    sentence = f"The paper prints {printed.mean_calls}, "
    sentence += f"whose total of {total.normalize()} calls is not whole, " * (verdict == REFUTED)
    sentence += f"and a run as printed averages {ours.calls:.0f}."
    counted = f"{ours.calls:.0f}{note}"
    return Finding(verdict, counted, printed.mean_calls, AS_PRINTED, control, sentence=sentence)


for method, section, name in (
    ("conventional", "§5.2.1", "conventional"),
    ("ruls", "§5.2.2", "proposed"),
):
    claim(
        f"walkthrough-{method}",
        section,
        f"The {name} method takes the steps shown on Problem 1.",
        "A replay rounds to every printed number that we do not supply. Where replays are random, "
        "most of them must.",
        "02_walkthrough",
        f"The worked example, {name}",
    )(partial(walkthrough, method))
    claim(
        f"mean-calls-{method}",
        section,
        f"On Problem 1 the {name} method averages the printed number of calls in 50 runs.",
        "Refuted if no 50 whole numbers have that mean; else ours must be within 25%.",
        COMPARISON,
        "The mean calls on Problem 1",
    )(partial(mean_calls, method))


@claim(
    "ruls-fewer-evaluations",
    "§5.2.2",
    "The proposed method needs markedly fewer calls than the conventional one.",
    "On Problem 1 it saves at least 10%, both in a whole run and up to its first hit of the "
    "minimum; and the ratio of the calls is at most a quarter above the printed one.",
    COMPARISON,
    "RULS saves calls on Problem 1",
)
def fewer_evaluations(read: Read) -> Finding:
    runs = read("comparison_runs").query("problem == '1' and gradient == 'differences'")
    rows = calls.ratios(runs)
    printed = read("paper/mean_calls").set_index("method").mean_calls.astype(float)
    theirs = printed.ruls / printed.conventional

    def test(reading: pd.DataFrame) -> Outcome:
        row = reading.iloc[0]
        lines = ((SAVING, "all_calls"), (SAVING, "first_hit_calls"), (1.25 * theirs, "all_calls"))
        whole, first = _ratio(row, "all_calls"), _ratio(row, "first_hit_calls")
        figures = {"Ratio of calls": whole, "Up to the first hit": first}
        return [at_most(line, row, name) for line, name in lines], figures

    def control(reading: str) -> str:
        lead = tables.points(rows.success_points[rows.reading == reading].item())
        return f"{WITHOUT_RULS} RULS moves success by {lead} points ({reading})."

    says = f"it takes {{}} times the calls, where the paper's means give {theirs:.2f}"
    return across(each_reading(rows, test), control, f"ratio {theirs:.2f}", says)


untestable(
    "efficient-beside-ref9",
    "§6",
    "The comparison with Zhang et al. shows the method to be efficient.",
    "The paper gives no calls or times for either method on those problems.",
    "It is more efficient than Zhang et al.'s",
)
