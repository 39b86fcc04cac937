"""The cycle: make whichever move is most overdue, on any scale, until patience runs out."""

from contextlib import suppress
from typing import NamedTuple

from ffm.notation import Array, Rng
from ffm.solver.adaptive import bounds, tuning
from ffm.solver.adaptive.confirming import Confirmer
from ffm.solver.adaptive.digits import DigitsLost, DigitsWatch
from ffm.solver.adaptive.moves import Moves
from ffm.solver.adaptive.scales import Scales
from ffm.solver.core.objective import ROUNDING, Objective
from ffm.status import Status


class Options(NamedTuple):
    patience: int | None  # calls with no lower basin, after which the search ends
    tol: float  # a basin that is lower by no more than this does not count


def run(objective: Objective, x0: Array | None, rng: Rng, options: Options) -> Status:
    box, digits = objective.box, DigitsWatch(objective)
    with objective.having(on_record=[*objective.on_record, digits.on_record]):
        while True:
            with suppress(DigitsLost):
                return _search(objective, x0, rng, options, digits)
            objective.move_to(box)
            x0 = objective.best_point


def _search(
    objective: Objective, x0: Array | None, rng: Rng, options: Options, digits: DigitsWatch
) -> Status:
    box = objective.box  # in the user's units, since the search has not begun
    n, confirmer = box.n, Confirmer(objective, rng)
    scales = Scales(objective, x0, rng)
    found_at = objective.effort
    while True:
        objective.end_iteration()
        while scales.adapt():
            found_at = objective.effort if scales.is_fresh else found_at
        each = scales.all
        # In a narrow valley an abandoned descent is slow to finish, and may yet end lowest.
        narrow = any(moves.descents.narrow for moves in each)
        patience = options.patience or n * _patience_for_each_variable(each, narrow)
        objective.convergence = (objective.effort - found_at) / patience
        f_star, most_effort = objective.best, found_at + int(tuning.OVERTIME * patience)
        closing = (tuning.CLOSING if narrow else 1) <= objective.convergence < tuning.OVERTIME
        unfinished = [moves for moves in each if closing and moves.descents.unfinished]
        if impatient := objective.convergence >= 1 and not unfinished:
            moved = [moves.leads_lower(moves.settle) for moves in each]
            polished = objective.best
            if scales.zoom():
                found_at = objective.effort if scales.is_fresh else found_at
                continue
            adrift = scales.is_adrift()
            # Either may have met a lower point, which must be polished in its turn.
            ending = not polished - objective.best > ROUNDING * abs(polished)
            moved.append(confirmer.confirm(scales.least_sizes, patience))
            bounds.land(objective, box)
        elif unfinished:
            moves = unfinished[objective.nit % len(unfinished)]
            moved = [moves.leads_lower(moves.descents.finish_the_lowest, most_effort)]
        else:
            overdue = min(each, key=lambda moves: min(moves.charged.values()))
            moved = [overdue.make_next(most_effort)]
        digits.examine(again=impatient)
        if any(moved) and f_star - objective.best > max(options.tol, ROUNDING / 10 * abs(f_star)):
            found_at = objective.effort
        elif impatient and ending and adrift:
            return Status.TOO_WIDE
        elif impatient and ending:
            return Status.CONVERGED if each[-1].is_settled else Status.UNSETTLED


def _patience_for_each_variable(scales: list[Moves], narrow: bool) -> int:
    """The more basins there are, the likelier that one has been missed."""
    basins, (each, most) = max(len(moves.descents.values) for moves in scales), tuning.PATIENCE
    sharing = tuning.WIDE if len(scales) > 2 else 1
    return min(each * basins, most) * (tuning.LONGER if narrow else 1) * sharing
