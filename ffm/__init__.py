"""Box-constrained global minimisation by the filled function method.

The files beside this one are the paper: filled.py (§3), ruls.py (§4.1), cycle.py (§4.2) and
interior_point.py (its local solver). They need only NumPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ffm.status import Status

if TYPE_CHECKING:
    from ffm.solver.api import minimize

__all__ = ["Status", "minimize"]


def __getattr__(name: str) -> Any:
    """`minimize` brings SciPy with it, so it is loaded when it is first asked for."""
    if name == "minimize":
        globals()[name] = import_module("ffm.solver.api").minimize
        return globals()[name]
    raise AttributeError(f"module 'ffm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
