"""The numbers that the article and the README quote."""

import pandas as pd

from ffm.study import tables
from ffm.study.claims import ledger
from ffm.study.claims.claim import REPRODUCED, Read
from ffm.study.rows import METHOD

SIZES = {"one variable": "line", "more variables": "more", "all problems": "all"}
CONTROLS = {METHOD: "method", "no Step 5": "no_step_5", "g = 0": "no_g", "multistart": "multistart"}


def numbers(read: Read) -> dict[str, str]:
    return _controls(read) | _choices(read) | _ruls(read) | _verdicts(read("claims"))


def _controls(read: Read) -> dict[str, str]:
    found = {}
    for row in read("controls_pooled").itertuples():
        name = f"{row.reading}_{SIZES[row.problems]}_{CONTROLS[row.control]}"
        found[name.replace(" ", "_")] = f"{row.success_rate:.0%}"
    gains = read("controls_gains").query("reading == 'literal'").set_index("problems")
    fates = read("controls_fates").set_index("problems").loc[["more variables"]]
    return found | {
        "lead_of_g_line": _shown(gains.loc[["one variable"]], "over_no_g_points"),
        "lead_of_g_more": _shown(gains.loc[["more variables"]], "over_no_g_points"),
        "lead_over_multistart": _shown(gains.loc[["all problems"]], "over_multistart_points"),
        "few_runs": str(read("controls").query("reading == 'working'").runs.min()),
        "descents": f"{fates.descents.item():,}",
        **{fate: f"{fates[f'{fate}_rate'].item():.0%}" for fate in ("escaped", "passed", "missed")},
        "cure": _shown(fates, "stopping_points"),
    }


def _choices(read: Read) -> dict[str, str]:
    sweeps = read("sensitivity_pooled").query("reading == 'literal'")
    b = sweeps.query("parameter == 'b'").set_index("value").success_rate
    r = sweeps.query("parameter == 'r' and value >= 100").success_rate
    rays = read("departures_problems")["3_rate"]
    calls = read("departures").calls
    smoothness = read("smoothness").success_rate
    solvers = read("solvers").query("problems == 'one variable' and search == 'the method'")
    return {
        "b_usual": f"{b[3]:.0%}",
        "b_large": f"{b[30]:.0%}",
        "r_range": f"{r.min():.0%} and {r.max():.0%}",
        "without_rays": f"{rays.iloc[-2]:.0%}",
        "with_rays": f"{rays.iloc[-1]:.0%}",
        "price_of_changes": f"{calls.iloc[-1] / calls.iloc[1]:.0f}",
        "smooth": f"{smoothness.iloc[0]:.0%}",
        "rough": f"{smoothness.iloc[1:].max():.0%}",
        "first_solver": f"{solvers['L-BFGS-B_rate'].item():.0%}",
        "second_solver": f"{solvers['trust-constr_rate'].item():.0%}",
    }


def _ruls(read: Read) -> dict[str, str]:
    descents = read("comparison_descents").set_index("reading").loc["literal"]
    ratios = read("comparison_ratios").query("reading == 'literal' and gradient == 'differences'")
    replays = read("walkthrough_replays").query("method == 'ruls'").iloc[0]
    return {
        "descent_saving": f"{1 - descents.calls:.0%}",
        "charged_saving": f"{1 - descents.calls_with_samples:.0%}",
        "ruls_better": _listed(ratios.problem[ratios.success_points_low > 0]),
        "ruls_worse": _listed(ratios.problem[ratios.success_points_high < 0]),
        "replays": f"{replays.runs_matching_all} of {replays.runs}",
    }


def _verdicts(claims: pd.DataFrame) -> dict[str, str]:
    reproduced = ledger.findings(claims).query(f"verdict == '{REPRODUCED}'")
    return {
        "tally": ledger.tally(claims),
        "matched": f"{ledger.matched(reproduced).sum()} of the {len(reproduced)}",
        "borderline": ledger.borderline(claims).replace("`", ""),
    }


def mean_calls(read: Read) -> pd.DataFrame:
    """The paper's two counts on Problem 1 and their ratio, beside the literal reading's."""
    chosen = "reading == 'literal' and gradient == 'differences'"
    counts = read("problem1_counts").query(chosen).set_index("method")
    ratios = tables.for_reading(read("comparison_ratios").query(f"{chosen} and problem == '1'"))
    paper, ours = counts.paper, counts.calls
    rows = [
        ("Mean calls, conventional", paper.conventional, f"{ours.conventional:.0f}"),
        ("Mean calls, with RULS", paper.ruls, f"{ours.ruls:.0f}"),
        ("Their ratio", f"{paper.ruls / paper.conventional:.2f}", ratios["all calls"].item()),
        ("The ratio up to the first hit", "–", ratios["first hit calls"].item()),
        ("Success, conventional", "–", f"{counts.success_rate.conventional:.0%}"),
        ("Success, with RULS", "–", f"{counts.success_rate.ruls:.0%}"),
    ]
    return pd.DataFrame(rows, columns=["On Problem 1", "Paper", "Ours"]).astype(str)


def _shown(row: pd.DataFrame, column: str) -> str:
    """As in "+7 points (+4 to +9)"."""
    value, low, high = (tables.points(row[column + end].item()) for end in ("", "_low", "_high"))
    return f"{value} points ({low} to {high})"


def _listed(names: pd.Series) -> str:
    *others, last = list(names) or ["none"]
    return f"{', '.join(others)} and {last}" if others else last
