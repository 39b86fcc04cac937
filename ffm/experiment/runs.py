"""One run of a variant or of a control, and its row."""

import hashlib
import math
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

import ffm
from ffm.experiment import compiled
from ffm.experiment.plan import Options, is_ours
from ffm.formulas import without_g
from ffm.problems import Problem, solved_level
from ffm.solver.core.box import Box, read_bounds
from ffm.solver.core.objective import Objective
from ffm.solver.paper import running
from ffm.solver.paper.settings import Settings
from ffm.status import Stop

CONTROLS = ("no Step 5", "g = 0", "restarts", "multistart")
OF_A_DESCENT = ("solver", "reach", "descent_maxfun", "jac")
OF_RULS = ("ruls", "b", "m")
Row = dict[str, Any]


def seed_for(master: int, *identity: object) -> int:
    """Run k of a problem has `seed_for(seed, name, k)` in every variant, so runs are paired."""
    text = "/".join(map(str, (master, *identity)))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8])


def rows_of(
    problem: Problem, options: Options, controls: list[str], seed: int, k: int
) -> list[Row]:
    """Of run k of a variant, and of its controls."""
    rng = seed_for(seed, problem.name, k)
    result = _search(problem, options, rng)
    rows = {"none": _row(problem, result)}
    # Until P is given a point lower than x*, Eq. 6 makes the very same run with g or without it.
    g_was_idle = "filled" not in options and not result.get("met_lower", True)
    for control in controls:
        if control == "no Step 5":
            rows[control] = _row(problem, _search(problem, options | {"B": 1}, rng))
        elif control == "g = 0" and g_was_idle:
            rows[control] = rows["none"]
        elif control == "g = 0":
            kept = {key: value for key, value in options.items() if key not in ("rho", "term")}
            rows[control] = _row(problem, _search(problem, kept | {"filled": without_g}, rng))
        elif control == "restarts":
            kept = {key: options[key] for key in (*OF_A_DESCENT, *OF_RULS) if key in options}
            rows[control] = _restart(problem, kept, rng, rows["none"]["nfev"])
        else:
            kept = {key: options[key] for key in OF_A_DESCENT if key in options} | {"ruls": False}
            own_rng = seed_for(seed, control, problem.name, k)
            rows[control] = _restart(problem, kept, own_rng, rows["none"]["nfev"])
    return [{"control": control, "run": k} | row for control, row in rows.items()]


def _search(problem: Problem, options: Options, rng: int) -> OptimizeResult:
    if is_ours(problem, options) and compiled.takes(options):
        return compiled.Run(problem, options, np.random.default_rng(rng)).result()
    return ffm.minimize(problem.formula, problem.bounds, method="paper", rng=rng, **options)


def _row(problem: Problem, result: OptimizeResult) -> Row:
    trace, level = result.trace, solved_level(problem)
    nfev = result.nfev - trace.calls["check"]  # which is no part of the algorithm
    # From a global minimiser no descent of P can escape, so those are left out.
    f_star, escaped = math.inf, []
    for step in trace.steps:
        if step.kind == "minimum":
            f_star = step.fun
        elif step.kind in ("escape", "dead end") and f_star > level:
            escaped.append(step.fun < f_star)
    return _outcome(problem, result, nfev) | {
        **{f"{phase}_nfev": trace.calls[phase] for phase in ("sample", "local", "filled")},
        "solver_steps": trace.solver_steps["local"],
        "attempts": len(escaped),
        "escapes": sum(escaped),
    }


def _restart(problem: Problem, options: Options, seed: int, budget: int) -> Row:
    """Steps 2 and 3 again and again. Once they succeed, the rest of the budget changes nothing."""
    rng, level, options = np.random.default_rng(seed), solved_level(problem), options | {"B": 1}
    if is_ours(problem, options) and compiled.takes(options):
        run = compiled.Run(problem, options | {"maxfun": budget}, rng)
        while (result := run.result()).best_fun > level and result.nfev < budget:
            pass
        result.update(x=result.best_x, fun=result.best_fun)
        return _outcome(problem, result, budget)
    jac, box = options.pop("jac", None), Box(*read_bounds(problem.bounds))
    jac = jac if callable(jac) else jac is True
    f, settings = Objective(problem.formula, box, jac, maxfun=budget), Settings(**options)
    with suppress(Stop), np.errstate(all="ignore"):
        for _ in range(budget):  # a box may hold too few points to spend it on
            running.run(f, None, rng, settings)
            if f.best <= level:
                break
    return _outcome(
        problem, OptimizeResult(x=f.best_x, fun=f.best, nit=f.nit, trace=f.trace), budget
    )


def _outcome(problem: Problem, result: OptimizeResult, nfev: int) -> Row:
    level = solved_level(problem)
    records = [(count, value) for count, value in result.trace.improvements if count <= nfev]
    return {
        "solved": result.fun <= level,
        "fun": result.fun,
        "nfev": nfev,
        "nit": result.nit,
        "best": records[-1][1] if records else math.inf,
        "first_hit": next((count for count, value in records if value <= level), math.nan),
        "x": result.x,
    }
