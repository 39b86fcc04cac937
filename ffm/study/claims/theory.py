"""Claims about filled functions, §1-3."""

from functools import partial

from ffm.study.claims.claim import (
    REFUTED,
    REPRODUCED,
    Finding,
    Read,
    by_parts,
    claim,
    untestable,
)

FILLED, SENSITIVITY = "01_filled_function", "06_sensitivity"


@claim(
    "insensitive",
    "Abstract, §6",
    "The new filled function is insensitive to its parameters, r and ρ.",
    "Under each reading of Step 5, each sweep moves success by at most 5 points and calls by at "
    "most 25%. Partly if only some do.",
    SENSITIVITY,
)
def insensitive(read: Read) -> Finding:
    sweeps = read("sensitivity_spread").query("parameter in ('r', 'rho')")
    moves = sweeps.best_success_rate - sweeps.worst_success_rate
    steady = (moves <= 0.05) & (sweeps.most_over_fewest_calls <= 1.25)
    by_reading = moves.groupby(sweeps.reading, sort=False).max()
    points = ", ".join(f"{100 * move:.0f} ({reading})" for reading, move in by_reading.items())
    return Finding(by_parts(steady), f"success moves by up to {points} points", "not tested")


@claim(
    "large-r",
    "§3",
    "r is easy to set: make it as large as possible.",
    "Under each reading, success at the largest r is within 5 points of the best.",
    SENSITIVITY,
)
def large_r(read: Read) -> Finding:
    rates = read("sensitivity").query("parameter == 'r'")
    rates = rates.pivot_table(index="value", columns="reading", values="success_rate")
    loss = rates.max() - rates.iloc[-1]
    ours = f"the largest r loses up to {100 * loss.max():.1f} points of success ({loss.idxmax()})"
    return Finding(by_parts(loss <= 0.05), ours)


untestable(
    "one-parameter-rival",
    "§1, §2.2",
    "The parameter of the smooth filled function in [14] is hard to set.",
    "The paper gives neither that function nor any measurement of it.",
)


@claim(
    "p-and-g-need-tuning",
    "§2.2",
    "The functions of Eqs. 2 and 3 depend strongly on their two parameters.",
    "On Problem 1 each works for some settings of a wide grid, but for under half.",
    FILLED,
)
def need_tuning(read: Read) -> Finding:
    table = read("earlier_parameters").set_index("function")
    rates = table.working / table.settings
    earlier = rates.drop("Eq. 6")
    ours = "settings that work: " + ", ".join(f"{name} {rate:.1%}" for name, rate in rates.items())
    return Finding(by_parts((earlier > 0) & (earlier < 0.5)), ours)


@claim(
    "q-overflows",
    "§2.2",
    "The Q-function of Eq. 4 overflows as a grows.",
    "It is infinite within the box for some a below 100, on each problem tried.",
    FILLED,
)
def q_overflows(read: Read) -> Finding:
    table = read("q_overflow")
    a = table.overflows_beyond_a
    return Finding(by_parts(table.confirmed & (a < 100)), f"beyond a = {a.min()} to {a.max()}")


@claim(
    "h-discontinuous",
    "§2.2",
    "The H-function of Eq. 5 is discontinuous where f(x) = f(x*).",
    "Its jump across such a point does not shrink with the gap.",
    FILLED,
)
def h_discontinuous(read: Read) -> Finding:
    wide, narrow = read("h_faults").filter(like="jump").iloc[0]
    return Finding(by_parts([narrow >= wide]), f"the jump goes from {wide:g} to {narrow:g}")


def survives_trials(name: str, read: Read) -> Finding:
    row = read("properties").set_index("property").loc[name]
    verdict = REFUTED if row.failures else REPRODUCED
    return Finding(verdict, f"{row.failures} failures in {row.trials:,} trials")


for id, name, text in (
    ("differentiable", "continuous gradient", "Eq. 6 is continuously differentiable."),
    ("no-overflow", "no overflow", "Eq. 6 can be computed without overflow."),
    ("theorem-1", "Theorem 1", "Theorem 1: x* is a strict local maximiser of P."),
    ("theorem-2", "Theorem 2", "Theorem 2: where f ≥ f(x*), P is stationary only at x*."),
):
    criterion = "The argument holds, and no random trial fails. One failure refutes it."
    claim(id, "§3", text, criterion, FILLED)(partial(survives_trials, name))


@claim(
    "theorem-3",
    "§3",
    "Theorem 3: if f is below f(x*) anywhere, the filled function has a local minimiser there.",
    "Refuted if exact bounds on Problem 3 show that this region is not empty, lies inside the box, "
    "and has f convex throughout.",
    FILLED,
)
def theorem_3(read: Read) -> Finding:
    depth, x1, x2, determinant = read("theorem3_bounds").bound
    if depth > 0 and max(x1, x2) < 3 and determinant > 0:
        return Finding(REFUTED, "it has none on Problem 3, for any r")
    return Finding(REPRODUCED, "Problem 3 gives no counterexample")
