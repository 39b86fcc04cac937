"""Go onto a bound by degrees, and only while f keeps falling.

Many functions raise on a bound, or are very slow near it, as with a variance or a time constant.
"""

from ffm.notation import Point
from ffm.solver.core.box import Box
from ffm.solver.core.objective import ROUNDING, Objective

NEAR = 1e-1  # of the range: nearer to a bound, a variable must earn each step towards it
CLOSE, TOUCHING = 1e-6, 1e-16  # of the range, or of 1 if that is less
EARNED = 0.05  # of a step's gain
LEAST_SHARE = 1e-6  # of its distance from the bound, that a variable keeps in one step
STRAIGHT = 1e-2  # a slope that changes by less than this share in a step
LEVELLING = 30  # a slope that shrinks by more than this factor is running onto a plateau


def slide(objective: Objective, start: Point, end: Point, i: int, bound: float) -> Point:
    """After a step that the bound cut short, move variable i alone for as long as f falls."""
    box, (x, fx), share = objective.box, end, 0.1
    if not 0 < abs(x[i] - bound) < NEAR:
        return end
    back = x.copy()
    back[i] = start[0][i]
    if (f_back := objective(back)) - fx < EARNED * (start[1] - fx):
        return back, f_back
    slope = (f_back - fx) / abs(back[i] - x[i])
    while gap := x[i] - bound:
        y = x.copy()
        y[i] = bound + share * gap * (abs(gap) * max(box.scale[i], 1) > TOUCHING)
        fy = objective(y)
        if y[i] == bound:
            box.reach_bound(i, bound)
        before, slope = slope, (fx - fy) / abs(x[i] - y[i])
        if not slope > before / LEVELLING:
            break
        x, fx, bend = y, fy, abs(before - slope) / slope
        # The straighter f is, the further from here it can turn.
        share = min(max(bend, LEAST_SHARE), 0.1)
        if bend < STRAIGHT and slope * abs(x[i] - bound) * share <= ROUNDING * abs(fx):
            share = 0
    return x, fx


def land(objective: Objective, box: Box) -> None:
    """Put each variable of the best point on its bound, if it is close and f never rises."""
    objective.move_to(box)
    sizes = box.width.clip(max=1)
    for bounds in (box.lower, box.upper):
        gaps = abs(objective.best_point - bounds)
        for i in ((gaps > 0) & (gaps < CLOSE * sizes)).nonzero()[0].tolist():
            x = objective.best_point.copy()
            while gap := x[i] - bounds[i]:
                x[i] = bounds[i] + gap / 100 * (abs(gap) > TOUCHING * sizes[i])
                if objective(x) > objective.best:
                    break
            else:
                objective.prefer(x)
