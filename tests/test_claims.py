import pytest

from ffm.study import files
from ffm.study.claims import ledger
from ffm.study.claims.claim import CLAIMS
from ffm.study.commands import readme
from ffm.study.files import RESULTS, ROOT


def committed(name):
    if name.startswith("paper/"):
        return files.read_paper(name.removeprefix("paper/"))
    return files.read_result(ROOT / RESULTS / f"{name}.csv")


LEDGER = committed("claims").set_index("id")
STEADY = {"worst_success_rate": 1, "best_success_rate": 1, "most_over_fewest_calls": 1}
WRONG_ENDS = {"fun": 5.0, "solved": False}

# id: (the table to alter, its new columns, the verdict that must follow)
CONTRARY = {
    "insensitive": ("sensitivity_spread", STEADY, "reproduced"),
    "large-r": ("sensitivity", {"success_rate": lambda t: 1.0 * (t.value < 9)}, "not-reproduced"),
    "p-and-g-need-tuning": ("earlier_parameters", {"working": 900}, "not-reproduced"),
    "q-overflows": ("q_overflow", {"confirmed": False}, "not-reproduced"),
    "h-discontinuous": ("h_faults", {"jump_over_±1e-06": 0}, "not-reproduced"),
    **dict.fromkeys(
        ["differentiable", "no-overflow", "theorem-1", "theorem-2"],
        ("properties", {"failures": 1}, "refuted"),
    ),
    "theorem-3": ("theorem3_bounds", {"bound": [0.3, 0.4, 0.8, -1]}, "reproduced"),
    "ruls-shortens-descents": ("comparison_ratios", {"local_calls": 1}, "not-reproduced"),
    "algorithm-as-printed": ("comparison", {"success_rate": 1}, "reproduced"),
    "walkthrough-conventional": ("walkthrough", {"agrees": False}, "not-reproduced"),
    "walkthrough-ruls": ("walkthrough", {"agrees": lambda t: t.quantity != "a"}, "partly"),
    "mean-calls-conventional": ("paper/mean_calls", {"mean_calls": "19.52"}, "not-reproduced"),
    "mean-calls-ruls": ("paper/mean_calls", {"mean_calls": "440.02"}, "reproduced"),
    "ruls-fewer-evaluations": (
        "comparison_ratios",
        {"all_calls": 0.6, "all_calls_high": 0.7},
        "reproduced",
    ),
    "optimum-1": ("comparison_runs", WRONG_ENDS, "not-reproduced"),
    **{f"optimum-{k}": ("table2_runs", WRONG_ENDS, "not-reproduced") for k in range(2, 10)},
    "table2-optima": ("table2", {"success_rate": 0}, "not-reproduced"),
    "table2-minimisers": ("table2_minimisers", {"our_runs": 0, "with_b=3": 0}, "not-reproduced"),
    **{
        f"more-minimisers-{k}": ("table2_minimisers", {"in_ref9": True}, "not-reproduced")
        for k in (2, 5, 7)
    },
    "problem6-lower": ("problem6", {"usual": [-9, 3]}, "reproduced"),
    "stability": ("table2", {"success_rate": 1}, "reproduced"),
    "table3-mean": ("table3", {"our_mean": 1e-5}, "partly"),
    "table3-best": ("table3", {"our_best": 1}, "not-reproduced"),
    "table3-std": ("table3_samuelson", {"deviations": 2}, "reproduced"),
    "scaling": ("table3_cost", {"success_rate": 0.1, "calls": lambda t: t.n**4}, "not-reproduced"),
}


@pytest.mark.parametrize("id", LEDGER.index[LEDGER.verdict != "untestable"])
def test_contrary_data_flips_the_verdict(id):
    altered, columns, verdict = CONTRARY[id]

    def contrary(name):
        return committed(name).assign(**columns) if name == altered else committed(name)

    assert CLAIMS[id].judge(committed).verdict == LEDGER.verdict[id]
    assert CLAIMS[id].judge(contrary).verdict == verdict != LEDGER.verdict[id]


def test_every_claim_has_been_judged_under_five_other_seeds():
    assert committed("claims_by_seed").groupby("id").seed.nunique().to_dict() == dict.fromkeys(
        CLAIMS, 5
    )


def test_a_verdict_that_moves_with_the_seed_is_borderline():
    assert ledger.robustness("partly", ["partly"] * 5) == "same in all 5"
    assert ledger.robustness("partly", ["partly", "refuted"]) == "borderline: refuted in 1 of 2"


def test_the_readme_quotes_the_results():
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    assert text == readme.refreshed()
    assert ledger.tally(LEDGER) in text


def test_make_claims_prints_the_ledger(checkout):
    lines = checkout.run("make", "claims").stdout.splitlines()
    headings = [line.split()[:2] for line in lines if "  (" in line and line[0] != " "]
    assert headings == [[verdict, id] for id, verdict in LEDGER.verdict.items()]
