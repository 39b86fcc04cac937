"""The cycle: make whichever move is most overdue, on either scale, until patience runs out."""

from collections.abc import Set
from dataclasses import dataclass

import numpy as np

from ffm.adaptive import tuning
from ffm.adaptive.descent import ROUNDING
from ffm.adaptive.moves import Moves
from ffm.core import checks
from ffm.core.box import Box, LogBox
from ffm.core.checks import Array
from ffm.core.objective import Objective
from ffm.status import Status


@dataclass
class Options:
    patience: int | None = None  # calls with no lower basin, after which the search ends
    tol: float = 0.0  # a basin that is lower by no more than this does not count

    def __post_init__(self) -> None:
        if self.patience is not None:
            self.patience = checks.count("patience", self.patience)


def run(
    objective: Objective,
    x0: Array | None,
    rng: np.random.Generator,
    options: Options,
    without: Set[str] = frozenset(),  # ingredients, for the benchmark to measure their worth
) -> Status:
    box = objective.box
    low, high, logarithmic = box.user_lower, box.user_upper, LogBox(box.user_lower, box.user_upper)
    objective.move_to(Box(low, high, origin=low if x0 is None else box.to_user(x0)))
    scales = [Moves(objective, None if x0 is None else np.zeros(box.n), rng, without)]
    found_at, changed = objective.effort, True
    unscaled = logarithmic.differs and "log scale" not in without
    while True:
        objective.end_iteration()
        if unscaled and changed and (scales[0].descents.slow or _suits(logarithmic, objective)):
            objective.move_to(logarithmic)
            scales.append(Moves(objective, None, rng, without))
            unscaled = False
        # In a narrow valley an abandoned descent is slow to finish, and may yet end lowest.
        narrow = any(moves.descents.narrow for moves in scales)
        patience = options.patience or box.n * _patience_for_each_variable(scales, narrow)
        objective.convergence = (objective.effort - found_at) / patience
        f_star, most_effort = objective.best, found_at + int(tuning.OVERTIME * patience)
        closing = (tuning.CLOSING if narrow else 1) <= objective.convergence < tuning.OVERTIME
        unfinished = [moves for moves in scales if closing and moves.descents.unfinished]
        if impatient := objective.convergence >= 1 and not unfinished:
            moved, settled = zip(*[moves.settle() for moves in scales], strict=True)
        elif unfinished:
            moved = (unfinished[objective.nit % len(unfinished)].finish_a_descent(most_effort),)
        else:
            overdue = min(scales, key=lambda moves: min(moves.charged.values()))
            moved = (overdue.make_next(most_effort),)
        changed = objective.best < f_star
        if any(moved) and f_star - objective.best > max(options.tol, ROUNDING / 10 * abs(f_star)):
            found_at = objective.effort
        elif impatient:
            return Status.CONVERGED if settled[-1] else Status.UNSETTLED


def _patience_for_each_variable(scales: list[Moves], narrow: bool) -> int:
    """The more basins there are, the likelier that one has been missed."""
    basins, (each, most) = max(len(moves.descents.values) for moves in scales), tuning.PATIENCE
    return min(each * basins, most) * (tuning.LONGER if narrow else 1)


def _suits(box: LogBox, objective: Objective) -> bool:
    """Whether some positive range spans decades, or the ranges dwarf the best point."""
    sizes = abs(objective.best_x[box.free]) / box.reach
    loose = sizes.any() and np.log(sizes[sizes > 0]).mean() < np.log(tuning.LOOSE)
    return bool(loose or ((box.nearest > 0) & (box.nearest <= box.reach / 1e3)).any())
