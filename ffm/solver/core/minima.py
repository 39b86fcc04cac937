"""Which of the places where descents ended are different minima."""

import math

import numpy as np
from scipy.spatial import KDTree

from ffm.notation import Array
from ffm.solver.core.objective import Objective
from ffm.trace import SAME_MINIMUM

APART = 3  # points closer than that still differ if some variable is this many times as large
RELIEF = 1e-2  # and if f varies about them by this share of its range
RESOLVED = 1e-5  # of the box's width: below it, a descent on a plain scale may stop anywhere


def distinct_minima(objective: Objective, with_best: bool = True) -> tuple[Array, Array]:
    """The lowest point of each cluster and f there, best first. The best seen may count as one."""
    steps, (low, high) = objective.trace.steps, objective.trace.bounds.T
    points = np.array([objective.best_x, *(step.x for step in steps)])
    values = np.array([objective.best, *(step.fun for step in steps)])
    listed = np.array([with_best, *(step.kind == "minimum" for step in steps)])
    listed &= values < math.inf
    listed[[i + 1 for i in objective.doubted]] = False
    exact = np.isin(np.arange(-1, len(steps)), objective.relative_steps)
    widths = high - low if objective.near_widths is None else objective.near_widths
    unit = ((points - points[0]) / np.where(widths > 0, widths, 1)).clip(-1e100, 1e100)
    tree, kept = KDTree(unit), []
    top = values[values < math.inf].max(initial=-math.inf)
    for i in np.argsort(values, kind="stable").tolist():
        if listed[i]:
            kept.append(i)
            near = np.array(tree.query_ball_point(unit[i], SAME_MINIMUM, p=math.inf))
            if values[near].max() - values[i] > RELIEF * (top - objective.best):
                sizes, size = abs(points[near]), abs(points[i])
                apart = np.maximum(sizes, size) > APART * np.minimum(sizes, size)
                resolved = exact[near, None] | (abs(unit[near] - unit[i]) > RESOLVED)
                near = near[~(apart & resolved).any(axis=1)]
            listed[near] = False
    return points[kept], values[kept]
