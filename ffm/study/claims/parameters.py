"""Claims about the parameters r, ρ and δ."""

import pandas as pd

from ffm.study import stats, tables
from ffm.study.claims.claim import Finding, Read, by_parts, claim
from ffm.study.claims.readings import Outcome, across, as_well, each_reading

SENSITIVITY = "06_sensitivity"
# The paper asks for a large r. The working reading never uses g, so it cannot speak for it.
AS_ADVISED = "reading != 'working' and (parameter == 'rho' or (parameter == 'r' and value >= 100))"


def moved(sweep: pd.DataFrame) -> pd.Series:
    return (sweep.change_points.abs() > 0.05) & stats.clear(sweep, "change_points")


def _how_often_g_acts(sweeps: pd.DataFrame, reading: str) -> str:
    same = sweeps[sweeps.reading == reading].identical_rate.min()
    return (
        f"At each setting, at least {same:.0%} of runs ({reading}) are the same as at the usual "
        f"one, as g seldom acts. {as_well(['g = 0, where neither parameter can matter'])}"
    )


@claim(
    "insensitive",
    "Abstract, §6",
    "The new filled function is insensitive to its parameters, r and ρ.",
    "Neither r, from 100 up, nor ρ moves success by more than 5 points and than chance allows.",
    SENSITIVITY,
    "It is insensitive to r and ρ",
)
def insensitive(read: Read) -> Finding:
    sweeps = read("sensitivity_pooled").query(AS_ADVISED)

    def test(rows: pd.DataFrame) -> Outcome:
        calls = rows.groupby("parameter").calls
        spread = calls.max() / calls.min()
        text = (
            f"success moves by up to {100 * rows.change_points.abs().max():.0f} points and calls "
            f"by {spread.max() - 1:.0%}"
        )
        return by_parts(~moved(rows).groupby(rows.parameter).any()), text

    outcomes = each_reading(sweeps, test)
    return across(outcomes, lambda reading: _how_often_g_acts(sweeps, reading), "not tested")


@claim(
    "large-r",
    "§3",
    "r is easy to set: make it as large as possible.",
    "Success at the largest r is not below that at r = 100 by more than 5 points and than chance "
    "allows.",
    SENSITIVITY,
    "The larger r, the safer",
)
def large_r(read: Read) -> Finding:
    sweeps = read("sensitivity_pooled").query(f"parameter == 'r' and {AS_ADVISED}")

    def test(rows: pd.DataFrame) -> Outcome:
        top = rows.nlargest(1, "value")
        text = f"{tables.points(top.change_points.item())} points at r = {top.value.item():.0e}"
        return by_parts(~(moved(top) & (top.change_points < 0))), text

    return across(each_reading(sweeps, test), lambda reading: _how_often_g_acts(sweeps, reading))


@claim(
    "delta-matters",
    "§4.2",
    "The first step δ must be large enough for the local solver to feel the slope of P.",
    "At the smallest δ success falls by more than 5 points and than chance allows, both in the "
    "proposed method and in the conventional one.",
    SENSITIVITY,
    "The first step δ must be chosen with care",
)
def delta_matters(read: Read) -> Finding:
    sweeps = read("sensitivity_pooled").query("parameter == 'delta'")
    least = sweeps[sweeps.value == sweeps.value.min()].set_index("reading")
    falls, points = moved(least) & (least.change_points < 0), least.change_points.map(tables.points)
    text = f"{points.literal} points at δ = {least.value.min():.0e}"
    control = f"Without RULS, which moves the start: {points['literal, no RULS']} points."
    return across({"literal": (by_parts(falls), text)}, lambda _: control)
