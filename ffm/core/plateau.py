"""What to do when a search has met only one value: look on, since it has learnt nothing."""

import numpy as np

from ffm.core.box import Box
from ffm.core.objective import Objective

MOST_DRAWS = 4000  # for each variable
BATCH = 64


def find_lower_ground(objective: Objective, box: Box, rng: np.random.Generator) -> bool:
    """Sample the box until some value is lower. The best point is then that one."""
    objective.move_to(box)
    objective.enter("sample")
    level = objective.best
    for _ in range(MOST_DRAWS * box.n // BATCH):
        if objective.batch(rng.uniform(box.lower, box.upper, (BATCH, box.n))).min() < level:
            return True
    return False
