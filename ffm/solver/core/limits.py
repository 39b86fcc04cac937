"""What may end a run before the search is over."""

import time
from math import inf
from typing import Any

from ffm.solver.core import checks


class Limits:
    """None, or infinity, is no limit."""

    def __init__(
        self, maxfun: Any = None, maxiter: Any = None, maxtime: Any = None, target: Any = None
    ) -> None:
        self.maxfun = checks.limit("maxfun", maxfun)
        self.maxiter = checks.limit("maxiter", maxiter, least=0)
        seconds = inf if checks.unlimited(maxtime) else checks.real("maxtime", maxtime, above=0)
        self.deadline = time.monotonic() + seconds
        self.target = -inf if target is None else checks.real("target", target)
