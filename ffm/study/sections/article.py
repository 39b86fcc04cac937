"""The numbers that the article and the README quote."""

from typing import Any

import pandas as pd

from ffm.study import tables
from ffm.study.claims import ledger
from ffm.study.claims.claim import REPRODUCED, Read
from ffm.study.readings.picks import LONG
from ffm.study.rows import METHOD
from ffm.study.sections.controls import NAMES, TWENTY_MORE

READINGS = {"literal": "literal", "short reach": "short", LONG: "long"}  # that the article shows
SIZES = {
    "one variable": "line",
    TWENTY_MORE: "twenty",
    "more variables": "more",
    "all problems": "all",
}
CONTROLS = {METHOD: "method"} | NAMES


def numbers(read: Read) -> dict[str, str]:
    parts = (_screen, _controls, _function, _well, _ruls, _verdicts)
    return {name: text for part in parts for name, text in part(read).items()}


def _screen(read: Read) -> dict[str, str]:
    try:
        table = read("readings")
    except FileNotFoundError:
        return {"readings": "many", "screen": "The screen is not yet run: use make readings."}
    matched = table.filter(like="matches_")
    return {
        "readings": str(len(table)),
        "screen": f"Success goes from {table.success_rate.min():.0%} to "
        f"{table.success_rate.max():.0%} across them, and none matches more than "
        f"{matched.sum(axis=1).max()} of {matched.shape[1]} further things that the paper reports.",
    }


def _controls(read: Read) -> dict[str, str]:
    found = {}
    for row in read("controls_pooled").query("reading in @READINGS").itertuples():
        name = f"{READINGS[row.reading]}_{SIZES[row.problems]}_{CONTROLS[row.control]}"
        found[name] = f"{row.success_rate:.0%}"
    for row in read("controls_gains").query("reading in @READINGS").to_dict("records"):
        name = f"{READINGS[row['reading']]}_{SIZES[row['problems']]}_lead"
        found[name] = _shown(row, "over_no_g_points")
    seventh = read("controls").query("problem == '7' and reading == 'short reach'")
    found |= {
        f"seventh_{CONTROLS[r.control]}": f"{r.success_rate:.0%}" for r in seventh.itertuples()
    }
    fates = read("controls_fates").query("problems == 'more variables'").set_index("reading")
    literal = fates.loc["literal"]
    return found | {
        "missed": f"{literal.missed_evenly_rate:.0%}",
        "missed_by_f": f"{fates.missed_evenly_rate['ranked by f']:.0%}",
        "cure": _shown(literal, "stopping_points"),
    }


def _function(read: Read) -> dict[str, str]:
    by_f = read("rivals").query("reading == 'ranked by f'").set_index("function").success_rate
    rough = read("smoothness").query("function.str.startswith('with')").calls_ratio
    top = read("sensitivity_acting").query("parameter == 'r' and value == value.max()")
    top = top.set_index("reading")
    return {
        "new_function": f"{by_f['Eq. 6']:.0%}",
        "best_rival": f"{by_f.drop(['Eq. 6', 'g = 0']).max():.0%}",
        "bowl_alone": f"{by_f['g = 0']:.0%}",
        "smooth_saving": f"{1 - rough.max():.0%} to {1 - rough.min():.0%}",
        "r_success": _shown(top.loc["literal"], "change_points"),
        "r_calls": f"{top.calls_ratio['literal']:.1f}",
        "r_success_by_f": _shown(top.loc["ranked by f"], "change_points"),
    }


def _well(read: Read) -> dict[str, str]:
    table = read("well").set_index("reading")
    return {
        f"well_{READINGS[reading]}_{other}": _shown(table.loc[reading], f"over_{other}_points")
        for reading in ("literal", "short reach")
        for other in ("hill", "restarts")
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


def _verdicts(read: Read) -> dict[str, str]:
    claims = read("claims")
    reproduced = ledger.findings(claims).query(f"verdict == '{REPRODUCED}'")
    return {
        "not_literally": str((~reproduced.literal.isin([REPRODUCED, ""])).sum()),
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


def _shown(row: Any, column: str) -> str:
    """As in "+7 points (+4 to +9)"."""
    cell = tables.cell({column + end: row[column + end] for end in ("", "_low", "_high")})
    value, _, interval = cell.partition(" ")
    return f"{value} point{'s' * (value.lstrip('+−') != '1')} {interval}"


def _listed(names: pd.Series) -> str:
    if len(names) < 2:
        return f"Problem {names.item()}" if len(names) else "none"
    return f"Problems {', '.join(names[:-1])} and {names.iloc[-1]}"
