"""End a run whose gains come from f falling with time, which would go on for ever."""

from ffm.notation import Array
from ffm.solver.core.objective import REORDERING, Objective
from ffm.status import Status, Stop

FIRST_LOOK = 500  # calls for each variable


class DriftWatch:
    """Told of each new best value. Whenever the calls have doubled, it repeats an earlier one."""

    def __init__(self, objective: Objective, iterations: int) -> None:
        """It waits for so many iterations."""
        self._objective, self._iterations = objective, iterations
        self._due = FIRST_LOOK * objective.box.n
        self._earlier: tuple[Array, float] | None = None

    def __call__(self) -> None:
        objective = self._objective
        if objective.effort < self._due or objective.nit < self._iterations:
            return
        earlier, self._earlier = self._earlier, (objective.best_x, objective.best)
        self._due = 2 * objective.effort
        if earlier:
            x, was = earlier
            gain = was - objective.best
            # Noise is no drift: a lucky value, when repeated, is seldom lower still.
            if gain > REORDERING * abs(was) and objective.fall_at(x, was) > gain / 2:
                raise Stop(Status.UNREPEATABLE)
