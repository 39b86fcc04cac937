"""The tuned constants. Lengths are shares of the box's width."""

from dataclasses import dataclass

# Each move's share of the calls, and the calls for each variable that it is charged at the outset
SHARES = {"walk": 0.7, "dip": 0.9, "restart": 1.5, "short_walk": 0.6, "hop": 1.1, "evolve": 1.2}
HEAD_START = {"walk": 0, "dip": 1, "restart": 2, "short_walk": 12, "hop": 24, "evolve": 100}
REWARD = 0.4  # a move that finds a lower basin has its charges multiplied by this
PATIENCE = 300, 1000  # calls for each variable: for each basin met, and at most

# Sampling
BATCH = 3, 1.5  # points: a constant, and so many for each variable
CANDIDATES = 50  # the lowest unused points, of which a restart takes the most isolated
HOPS = 0.03, 0.1

# Walks
OPENING_FROM_N = 3
OPENING_STEP = 0.14
COARSEST_STEP = 0.1
FINEST_STEP = 0.016
FINER = 0.65  # each failed round takes this share more steps
SHORT_WALK = 4  # steps each way
SHORT_STEPS = 0.0025, 0.05
OTHER_MINIMA = 2  # walked towards in each round
DIPS_A_LINE = 2
PARABOLAS = 3
HOPE = 2.0  # refine a dip while this many times its last change would beat the best
SAME_DIP = 0.3  # of a step

# Local search
FIRST_RADIUS = 0.15
AFTER_QUADRATIC = 0.3  # of the radius
RESTART_RADIUS = 0.1
WALK_RADIUS = 0.25  # of a step
LONGEST_STEP = 0.3
SLACK = 0.5  # a line search ends within this share of its parabola's minimum
TOLERANCE = 5e-7
STALL = 3.0  # abandon if this many times the last two gains would not reach the best minimum
NEAR = 0.45  # of the radius, in each variable

# Evolution
POPULATION = 2.4  # times the usual 4 + 3 ln n
POPULATION_GROWTH = 0.6
SPREAD = 0.1
KINK_SPREAD = 1e-3
HOPELESS = 4.0  # give up when the gap to the best is this many times the parents' range
STALE = 10  # generations


@dataclass(frozen=True)
class Ingredients:
    """Switches for the benchmark's ablation."""

    filled_function: bool = True  # every walk, and so the dips too
    opening_walk: bool = True
    short_walks: bool = True
    dips: bool = True
    restarts: bool = True
    hops: bool = True
    evolution: bool = True
    quadratic_step: bool = True
    abandoning: bool = True
