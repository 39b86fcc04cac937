"""Each verdict follows its evidence. The notebooks' own cells run here, on altered evidence."""

from functools import cache

import numpy as np
import pytest

from study import files
from study.claims import CLAIMS, NO, REFUTED, UNDECIDED, YES, ledger
from study.commands import execute

LEDGER = ledger(files.ROOT).set_index("number")


class Decided(Exception):
    """Ends the notebook at the verdict that is wanted."""


class Replay:
    """In place of `Notebook`. It makes no runs: they come from the committed files."""

    def __init__(self, number, alter):
        self.number, self.alter = number, alter

    def repeat(self, *_, **__):
        return committed("problem6_runs").assign(x=[(0, 0)] * 50, solved=False)

    def runs(self, name, *_):
        rows = committed(name).copy()
        return self.alter(rows) if "run" in rows and "solved" in rows else rows

    def verdict(self, number, verdict, **_):
        if number == self.number:
            raise Decided(verdict)

    def __getattr__(self, _):
        return lambda *_, **__: None


@cache
def committed(name):
    return files.read_csv(files.ROOT / files.RESULTS / f"{name}.csv")


def verdict_on(number, alter=lambda rows: rows, **edits):
    """`edits` are pairs of old and new text in the notebook's code."""
    cells = execute.read(execute.find(LEDGER.notebook[number])).cells
    code = [cell.source for cell in cells if cell.cell_type == "code"]
    code = "\n".join(source for source in code if not source.startswith("nb.figure("))
    code = code.replace("nb = Notebook(", "(").replace("examples.replays(", "nb.repeat(")
    for old, new in edits.values():
        assert old in code
        code = code.replace(old, new)
    with pytest.raises(Decided) as decided:
        exec(code, {"nb": Replay(number, alter)})
    return str(decided.value)


def only(condition):
    """Just those runs succeed."""
    return lambda rows: rows.assign(solved=rows.eval(condition))


def cheap_ruls(rows):
    costs = ["local_nfev", "sample_nfev"]
    rows.loc[rows.variant == "with RULS", costs] //= 2
    return rows


def fewer(runs):
    return lambda rows: rows[rows.run < runs]


FEW = {"runs": ("runs = 50", "runs = 1")}
CONTRARY = [
    (1, REFUTED, {"g": ("rng = np", "g = lambda t, r, rho: r * max(-t, 0)\nrng = np")}),
    (2, REFUTED, {"P": ("f_star=f(star)", "f_star=9")}),
    (3, UNDECIDED, {"curvature": ("determinant = 7", "determinant = 1")}),
    (4, YES, {"alter": only("control == 'none'")}),
    (4, NO, {"alter": only("run > 9")}),
    (5, YES, {"alter": only("run > 9")}),
    (6, "partly reproduced", {"a": ("earlier.eq4, x_star, 100", "earlier.eq4, x_star, 1")}),
    (7, YES, {"alter": only("variant.str.contains('Eq. 6')")}),
    (8, YES, {"alter": only("variant == 'TNC'")}),
    (8, NO, {"alter": only("run < 0")}),
    (9, NO, {"alter": only("run < 0")}),
    (10, YES, {"paper": ('"mean_calls")', '"mean_calls").assign(mean_calls="64.02")')}),
    (11, YES, {"alter": cheap_ruls}),
    (12, NO, {"alter": only("problem != '8'")}),
    (13, NO, {"alter": lambda rows: rows.assign(minimiser=0)}),
    (14, YES, {"alter": lambda rows: rows.assign(fun=2.0)}),
    (15, YES, {"alter": lambda rows: rows.assign(fun=0.0)}),
    (15, NO, {"alter": lambda rows: rows.assign(fun=1.0)}),
    (16, NO, {"paper": ("text.astype(float)", "text.astype(float).assign(f_std=1e-3)")}),
    (17, YES, {"alter": only("run >= 0")}),
    (17, NO, {"alter": only("run % 2 == 0")}),
    (18, YES, {"alter": only("control == 'none'")}),
]  # fmt: skip
TOO_FEW = [
    (1, {"trials": ("trials = 5000", "trials = 5")}),
    (2, {"trials": ("trials = 5000", "trials = 5")}),
    (4, {"alter": lambda rows: only("run < 0")(fewer(1)(rows))}),
    (5, {"alter": lambda rows: only("run < 0")(fewer(3)(rows))}),
    (7, {"alter": lambda rows: only("run < 0")(fewer(1)(rows))}),
    (9, {"alter": lambda rows: only("run < 0")(fewer(3)(rows))}),
    (11, {"alter": lambda rows: rows[rows.problem == "1"].query("run < 3")}),
    (12, {"alter": only("run < 0"), **FEW}),
    (13, {"alter": lambda rows: fewer(2)(rows).assign(minimiser=0)}),
    (14, {"alter": lambda rows: rows.assign(solved=False, fun=np.inf)}),
    (15, FEW),
    (17, {"alter": lambda rows: only("run >= 0")(fewer(1)(rows))}),
    (18, {"alter": lambda rows: only("run < 0")(fewer(1)(rows))}),
]


def test_every_claim_has_a_verdict_and_a_test_that_moves_it():
    assert set(CLAIMS) == set(LEDGER.index) == {number for number, *_ in CONTRARY}


@pytest.mark.parametrize(("number", "verdict", "changes"), CONTRARY)
def test_contrary_evidence_changes_the_verdict(number, verdict, changes):
    assert verdict_on(number, **changes) == verdict != LEDGER.verdict[number]


@pytest.mark.parametrize(("number", "changes"), TOO_FEW)
def test_too_few_runs_leave_it_undecided(number, changes):
    assert verdict_on(number, **changes) == UNDECIDED
