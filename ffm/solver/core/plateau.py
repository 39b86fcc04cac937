"""What to do when the best value is a plateau: look on, since nothing on it shows the way."""

import math

from ffm.notation import Array, Rng
from ffm.solver.core.box import Box
from ffm.solver.core.objective import Objective

MOST_DRAWS = 4000  # for each variable
BATCH = 64
SUSPECT = 0.2  # of the calls: if fewer gave the best value, it is no plateau
WIDE = 0.25  # of the box: a smaller plateau gets fewer draws, in proportion
HALVINGS = 15


def find_lower_ground(objective: Objective, box: Box, rng: Rng) -> bool:
    """On a plateau, sample the box until some value is lower. The best point is then that one."""
    if objective.varies and objective.share_at_best() < SUSPECT:
        return False
    objective.move_to(box)
    objective.phase = "sample"
    level, most = objective.best, MOST_DRAWS * box.n
    drawn = on_it = finite = 0
    while drawn + BATCH <= most * min((on_it + 1) / (finite + 1) / WIDE, 1) or not drawn:
        points = rng.uniform(box.lower, box.upper, (BATCH, box.n))
        values = objective.batch(points)
        above = points[(level < values) & (values < math.inf)]
        if len(above) and finite == on_it and _is_a_floor(objective, above[0]):
            most = min(most, objective.nfev // 2)
        if objective.best < level:
            return True
        drawn += BATCH
        on_it += int((values == level).sum())
        finite += int((values < math.inf).sum())
    return False


def _is_a_floor(objective: Objective, outside: Array) -> bool:
    """Whether f slopes down to the plateau, as to a true flat minimum. A penalty has a cliff."""
    inside, level, rises = objective.best_point, objective.best, []
    for _ in range(2):
        for _ in range(HALVINGS):
            middle = (inside + outside) / 2
            inside, outside = (inside, middle) if objective(middle) > level else (middle, outside)
        rises.append(objective(outside) - level)
    return rises[1] < rises[0] / 2
