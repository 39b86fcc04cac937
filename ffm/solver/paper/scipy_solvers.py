"""SciPy's local solvers, with the settings that suit a filled function."""

import warnings
from typing import Any

import numpy as np
from scipy.optimize import Bounds, fmin_l_bfgs_b, minimize

from ffm.notation import Array


def _l_bfgs_b(value: Any, gradient: Any, x: Array, low: Array, high: Array, backtracks: int) -> int:
    bounds = list(zip(low.tolist(), high.tolist(), strict=True))
    accuracy = {"factr": 4.5e3, "pgtol": 1e-7, "maxls": backtracks}  # factr is ftol = 1e-12
    memory = min(max(10, 2 * len(x)), 60)  # nearer than the usual 10 to fmincon's full matrix
    return int(fmin_l_bfgs_b(value, x, gradient, bounds=bounds, m=memory, **accuracy)[2]["nit"])


def _trust_constr(value: Any, gradient: Any, x: Array, low: Array, high: Array, _: int) -> int:
    """SciPy's interior-point method. It cannot start on a wall."""
    inside = np.clip(x, low + 1e-6 * (high - low), high - 1e-6 * (high - low))
    bounds = Bounds(low, high, keep_feasible=True)
    # The default barrier would push the start off the axis before P is felt at all.
    options = {"initial_barrier_parameter": 1e-6, "initial_barrier_tolerance": 1e-6, "maxiter": 100}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="scipy.optimize")
        result = minimize(
            value, inside, (), "trust-constr", gradient, bounds=bounds, options=options
        )
    return int(result.nit)


def _slsqp(value: Any, gradient: Any, x: Array, low: Array, high: Array, _: int) -> int:
    """Sequential quadratic programming, like fmincon's other algorithms."""
    options = {"ftol": 1e-12, "maxiter": 500}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="scipy.optimize")
        result = minimize(
            value, x, (), "SLSQP", gradient, bounds=Bounds(low, high), options=options
        )
    return int(result.get("nit", 0))


# Each returns its iterations.
SOLVERS = {"L-BFGS-B": _l_bfgs_b, "SLSQP": _slsqp, "trust-constr": _trust_constr}
