"""The tuned constants. Lengths are shares of the box's width."""

# Each move's share of the calls, and the calls for each variable that it is charged at the outset
MOVES = {
    "polish": (2.5, 15),
    "walk": (0.7, 0),
    "dip": (0.9, 1),
    "restart": (1.5, 2),
    "short_walk": (1.2, 12),
    "hop": (1.8, 24),
    "evolve": (3.5, 150),
}
REWARD = 0.25  # a move that finds a lower basin has its charges multiplied by this
PATIENCE = 450, 800  # calls for each variable: for each basin met, and at most
LONGER = 3  # multiplies that if valleys are narrow
WIDE = 2  # and if the box hides its sizes, when up to four scales share the calls
CLOSING = 1 / 12  # of patience, from which abandoned descents are finished if valleys are narrow
OVERTIME = 1.25  # patience times this cuts short whatever is under way, but for the last polish
FEW_BASINS = 0.3  # restarts in a row that lead to known minima, for each of those
FAVOUR = 8  # multiplies the restarts' share while basins are few
LOOSE = 0.1  # the best point's usual size, below which its ranges get a logarithmic scale too
NEAR_BOX = 10  # how far it reaches from the best point, in sizes of each variable

# Sampling
BATCH = 3, 1.5  # points: a constant, and so many for each variable
INWARDS = 0.9  # of the way to the centre, which on average is nearest to an unknown minimiser
CANDIDATES = 50  # the lowest unused points, of which a restart takes the most isolated
HOPS = 0.08, 0.2

# Walks
OPENING_STEP = 0.14
STEPS = 0.1, 0.016  # the coarsest and the finest
FINER = 0.65  # each failed round takes this share more steps
SHORT_STEPS = 0.0025, 0.05

# Local search
RADIUS = 0.1  # of the first step
BOLDNESS = 1e4  # BFGS soon shortens steps that are too long, but is slow to lengthen short ones
LONGEST_STEP = 0.3
SLACK = 1.5  # a line search ends within this factor of its parabola's minimum
TOLERANCE = 5e-7
NARROW, KINKED = 1e2, 1e6  # a valley's length over its width, as BFGS has learnt it
NEAR = 0.45  # a known minimiser within this share of the radius ends a descent

# Evolution
PARENTS = 4.0  # in one variable
SOONER = 1 / 3  # multiplies its charge at the outset, if f has ripples and five or more variables
SPREAD = 0.15
HOPELESS = 4.0  # give up when the gap to the best is this many times the parents' range
STALE = 20  # generations
