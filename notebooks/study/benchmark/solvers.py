"""Each solver, with the best of the settings that we tried. The benchmark's notebook lists them."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize
from scipy.spatial import QhullError

import ffm
from ffm.notation import Array, Function

GLOBAL_STATE = threading.Lock()


class Finished(BaseException):
    """Ends a run. It is no Exception, because some solvers catch those."""


class Attempt(NamedTuple):
    f: Function
    bounds: Array
    budget: int
    rng: np.random.Generator
    restarts: int
    residuals: Callable[[Array], Array]  # of a fit

    def random_point(self) -> Array:
        return self.rng.uniform(self.bounds[:, 0], self.bounds[:, 1], len(self.bounds))


def _direct(a: Attempt) -> None:
    # It is deterministic, so a restart switches to its other variant.
    limits = {"maxfun": a.budget, "maxiter": a.budget, "vol_tol": 0, "len_tol": 1e-12, "eps": 1e-7}
    optimize.direct(a.f, optimize.Bounds(*a.bounds.T), locally_biased=a.restarts % 2 == 0, **limits)


def _shgo(a: Attempt) -> None:
    # It is deterministic, so a restart doubles the sample, while the triangulation is affordable.
    n = len(a.bounds)
    size = 32 * 2**a.restarts
    if size > (4096 if n <= 2 else 512 if n <= 5 else 32 if n <= 12 else 0):
        raise Finished
    with suppress(QhullError):  # if ranges differ by many decades, the sample looks flat
        optimize.shgo(a.f, a.bounds, n=size, sampling_method="sobol")


def _basinhopping(a: Attempt, local: str = "L-BFGS-B") -> None:
    options = {"method": local, "bounds": a.bounds}
    optimize.basinhopping(a.f, a.random_point(), minimizer_kwargs=options, rng=a.rng)


def _lbfgsb(a: Attempt) -> None:
    (low, high), n = a.bounds.T, len(a.bounds)
    optimize.minimize(
        lambda u: a.f(low + u * (high - low)),
        a.rng.random(n),
        method="L-BFGS-B",
        bounds=[(0, 1)] * n,
    )


def _slsqp(a: Attempt) -> None:
    optimize.minimize(a.f, a.random_point(), method="SLSQP", bounds=a.bounds, tol=1e-10)


def _mlsl(a: Attempt) -> None:
    import nlopt

    n = len(a.bounds)
    nlopt.srand(int(a.rng.integers(2**31)))
    local, search = nlopt.opt(nlopt.LN_BOBYQA, n), nlopt.opt(nlopt.G_MLSL_LDS, n)
    local.set_xtol_rel(1e-7)
    local.set_ftol_rel(1e-15)
    search.set_local_optimizer(local)
    search.set_lower_bounds(a.bounds[:, 0])
    search.set_upper_bounds(a.bounds[:, 1])
    search.set_min_objective(lambda x, _: a.f(x))
    with suppress(nlopt.RoundoffLimited):
        search.optimize(a.random_point())


def _cma(a: Attempt, kind: str = "one run") -> None:
    import cma

    # It needs two variables, so in one dimension it gets a second that f ignores.
    n, (low, high) = len(a.bounds), a.bounds.T
    size = int(4 + 3 * np.log(max(n, 2))) * 2**a.restarts
    # Its own seed would set NumPy's global state, which threads of a Dask worker share.
    draws = {"seed": np.nan, "randn": lambda *shape: a.rng.standard_normal(shape)}
    options = {"bounds": [0, 1], "verbose": -9, **draws}

    def start() -> Array:
        return a.rng.uniform(0.1, 0.9, max(n, 2))

    def f(u: Array) -> float:
        return min(a.f(low + u[:n] * (high - low)), 1e100)  # its model cannot take an infinity

    if kind == "BIPOP":
        with GLOBAL_STATE:  # from which it draws the sizes of its restarts, whatever it is given
            np.random.seed(a.rng.integers(2**31))  # noqa: NPY002
            cma.fmin2(f, start, 0.25, options, restarts=9, bipop=True)
    elif kind == "surrogate":
        cma.fmin_lq_surr2(f, start(), 0.25, options | {"popsize": size})
    else:
        cma.CMAEvolutionStrategy(start(), 0.25, options).optimize(f)


def _biteopt(a: Attempt) -> None:
    with np.printoptions():  # which importing it would change
        from fcmaes import bitecpp

    bitecpp.minimize(
        a.f, optimize.Bounds(*a.bounds.T), max_evaluations=a.budget, stall_criterion=1, rg=a.rng
    )


def _least_squares(a: Attempt) -> None:
    # It refuses a start, or a Jacobian, that is not finite.
    with suppress(ValueError, np.linalg.LinAlgError):
        optimize.least_squares(a.residuals, a.random_point(), bounds=a.bounds.T)


def _evolution(a: Attempt) -> None:
    optimize.differential_evolution(a.f, a.bounds, rng=a.rng)


OURS = "ffm"
PEERS: dict[str, Callable[[Attempt], Any]] = {
    "dual_annealing": lambda a: optimize.dual_annealing(a.f, a.bounds, maxiter=100, rng=a.rng),
    "differential_evolution": _evolution,
    "direct": _direct,
    "shgo": _shgo,
    "basinhopping": partial(_basinhopping, local="SLSQP"),
    "multistart L-BFGS-B": _lbfgsb,
    "multistart SLSQP": _slsqp,
    "MLSL": _mlsl,
    "CMA-ES": partial(_cma, kind="BIPOP"),
    "lq-CMA-ES": partial(_cma, kind="surrogate"),
    "BiteOpt": _biteopt,
    "multistart least_squares": _least_squares,
}
PACKAGES = {"MLSL": "nlopt", "BiteOpt": "fcmaes"}  # that some platforms have no wheel of
SOLVERS: dict[str, Callable[[Attempt], Any]] = {
    OURS: lambda a: ffm.minimize(a.f, a.bounds, rng=a.rng),
    **PEERS,
}
# With nothing set but what each requires
DEFAULT_CALLS: dict[str, Callable[[Attempt], Any]] = {
    OURS: SOLVERS[OURS],
    "dual_annealing": lambda a: optimize.dual_annealing(a.f, a.bounds, rng=a.rng),
    "differential_evolution": _evolution,
    "direct": lambda a: optimize.direct(a.f, optimize.Bounds(*a.bounds.T)),
    "basinhopping": _basinhopping,
    "CMA-ES": _cma,
    "least_squares": _least_squares,
}


def missing() -> dict[str, str]:
    """Why each peer that cannot run here cannot."""
    return {
        peer: f"{peer} needs {package}, which is not installed"
        for peer, package in PACKAGES.items()
        if not find_spec(package)
    }
