"""From the options to a `Search` with the right parts, and from its events to the trace."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ffm.cycle import Search
from ffm.notation import Array, Formula, Function, Solver
from ffm.ruls import Conventional
from ffm.solver.core import checks
from ffm.solver.core.box import Box
from ffm.solver.core.objective import MOST_REDRAWS, Objective
from ffm.solver.paper import readings
from ffm.solver.paper.descents import Descents
from ffm.solver.paper.settings import Settings
from ffm.status import Status, Stop
from ffm.trace import Kind, Record

SMALL_STEP = 0.005  # of the box: an escape so short shows that the descent had only stalled
PHASE_AFTER = {"start": "local", "minimum": "filled", "escape": "sample"}


class _NothingFinite(Exception):
    """In Step 2's sample."""


def search_for(
    settings: Settings,
    f: Function,
    low: Array,
    high: Array,
    rng: np.random.Generator,
    filled: Formula,
    solver: Solver,
    values: Callable[[Function, Array], Array],
    record: Record,
) -> Search:
    kind = readings.RANKINGS[settings.rank] if settings.ruls else Conventional
    ruls = kind(low, high, rng, settings.b, settings.m, values, record)
    signs, continues = readings.SIGNS[settings.signs], settings.reading == "unconditional"
    is_usual = (settings.signs, settings.directions, continues) == ("both", "all", False)
    escape = None if is_usual else readings.Step5(signs, settings.directions == "all", continues)
    step_1 = {name: getattr(settings, name) for name in ("eps", "B", "r", "r_growth", "delta")}
    return Search(f, low, high, ruls, filled, solver, escape, record, **step_1)


def run(
    objective: Objective, x0: Array | None, rng: np.random.Generator, settings: Settings
) -> Status:
    box, descents = objective.box, Descents(objective, settings)
    filled, record = _formula(settings, box), _Recorder(descents)
    parts = filled, descents, descents.values, record
    search = search_for(settings, objective, box.lower, box.upper, rng, *parts)
    search.k = objective.nit + 1  # a run may begin again, from beyond a plateau
    sample = _given_points(box, x0, settings.sample)
    objective.enter("sample")
    while True:
        with suppress(_NothingFinite):
            return search.run(sample)[1]
        search.ruls.M, sample = [], None


def _given_points(box: Box, x0: Array | None, sample: Any) -> Array | None:
    given = [] if x0 is None else [x0]
    if sample is not None:
        checks.refuse_units("sample", sample)
        rows = np.atleast_1d(checks.reals("sample", sample))
        given += [box.from_user("a row of sample", row) for row in rows]
    return np.array(given) if given else None


def _formula(settings: Settings, box: Box) -> Formula:
    """A user's gets copies of whole points, and its NaN is worse than any number, as f's is."""
    formula = settings.bound_formula

    def guarded(x: Array, fx: float, x_star: Array, f_star: float, r: float) -> float:
        value = formula(box.to_user(x), fx, box.to_user(x_star), f_star, r)
        value = float(value) if isinstance(value, float) else checks.scalar(value, "filled")
        return value if value < math.inf else math.inf

    return formula if settings.filled is None else guarded


def _are_close(x: Array, y: Array, box: Box) -> bool:
    return bool((abs(x - y) <= SMALL_STEP * box.width).all())


class _Recorder:
    def __init__(self, descents: Descents) -> None:
        self._descents, self._objective = descents, descents.objective
        self._drawn: int | None = 0  # in search of a first finite value, until there is one
        self._minimum = 0, self._objective.box.lower, math.inf  # its place in the trace, x*, f(x*)

    def __call__(
        self, kind: Kind, x: Array, points: Array | None = None, size: float | None = None
    ) -> None:
        objective = self._objective
        fx = objective(x)  # which it remembers
        if self._drawn is not None and points is not None:
            self._require_finite(fx, len(points))
        if kind in ("escape", "dead end"):
            points = np.array(self._descents.path or [x])
        place, x_star, f_star = self._minimum
        if kind == "minimum":
            self._minimum = len(objective.trace.steps), x, fx
        elif kind == "escape" and fx < f_star and _are_close(x, x_star, objective.box):
            objective.doubted.add(place)
        objective.record(kind, x, fx, points, size)
        if kind == "minimum":
            objective.end_iteration()
        if kind in PHASE_AFTER:
            objective.enter(PHASE_AFTER[kind])

    def _require_finite(self, lowest: float, drawn: int) -> None:
        self._drawn = None if lowest < math.inf else (self._drawn or 0) + drawn
        if self._drawn is None:
            return
        if self._drawn >= MOST_REDRAWS * self._objective.box.n:
            raise Stop(Status.NO_FINITE_VALUE)
        raise _NothingFinite
