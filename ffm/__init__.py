"""Box-constrained global minimisation by the filled function method."""

from ffm.api import minimize
from ffm.status import Status

__all__ = ["Status", "minimize"]
