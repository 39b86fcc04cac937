"""Each solver, at its defaults unless they would stop it short of the budget or the accuracy."""

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

import ffm
from ffm.adaptive.search import Options, Search
from ffm.adaptive.tuning import Ingredients
from ffm.core.box import Box
from ffm.core.checks import Array
from ffm.core.objective import Objective
from ffm.study.benchmark.families import Function


class Finished(BaseException):
    """Ends a run. It is no Exception, because some solvers catch those."""


class Attempt(NamedTuple):
    f: Function
    bounds: Array
    budget: int
    rng: np.random.Generator
    restarts: int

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
    optimize.shgo(a.f, a.bounds, n=size, sampling_method="sobol")


def _basinhopping(a: Attempt) -> None:
    local = {"method": "L-BFGS-B", "bounds": a.bounds}
    step = np.ptp(a.bounds, axis=1).mean() / 10
    optimize.basinhopping(a.f, a.random_point(), stepsize=step, minimizer_kwargs=local, rng=a.rng)


def _mlsl(a: Attempt) -> None:
    import nlopt

    n = len(a.bounds)
    nlopt.srand(int(a.rng.integers(2**31)))
    local, search = nlopt.opt(nlopt.LN_BOBYQA, n), nlopt.opt(nlopt.G_MLSL_LDS, n)
    local.set_xtol_rel(1e-7)
    local.set_ftol_rel(1e-10)
    search.set_local_optimizer(local)
    search.set_lower_bounds(a.bounds[:, 0])
    search.set_upper_bounds(a.bounds[:, 1])
    search.set_min_objective(lambda x, _: a.f(x))
    with suppress(nlopt.RoundoffLimited):
        search.optimize(a.random_point())


def _cma(a: Attempt) -> None:
    import cma

    # It needs two variables, so in one dimension it gets a second that f ignores.
    n, (low, high) = len(a.bounds), a.bounds.T
    size = int(4 + 3 * np.log(max(n, 2))) * 2**a.restarts  # IPOP
    # Its own seed would set NumPy's global state, which threads of a Dask worker share.
    draws = {"seed": np.nan, "randn": lambda *shape: a.rng.standard_normal(shape)}
    options = {"bounds": [0, 1], "popsize": size, "verbose": -9, **draws}
    strategy = cma.CMAEvolutionStrategy(a.rng.uniform(0.1, 0.9, max(n, 2)), 0.25, options)
    strategy.optimize(lambda u: a.f(low + u[:n] * (high - low)))


def _without(ingredient: str, a: Attempt) -> None:
    objective = Objective(a.f, Box(a.bounds[:, 0], a.bounds[:, 1], origin=a.bounds[:, 0]))
    with np.errstate(all="ignore"):
        Search(objective, None, a.rng, Ingredients(**{ingredient: False})).run(Options())


OURS = "ffm"
PEERS: dict[str, Callable[[Attempt], Any]] = {
    "dual_annealing": lambda a: optimize.dual_annealing(a.f, a.bounds, rng=a.rng),
    "differential_evolution": lambda a: optimize.differential_evolution(a.f, a.bounds, rng=a.rng),
    "direct": _direct,
    "shgo": _shgo,
    "basinhopping": _basinhopping,
    "multistart L-BFGS-B": lambda a: optimize.minimize(
        a.f, a.random_point(), method="L-BFGS-B", bounds=a.bounds
    ),
    "MLSL": _mlsl,
    "CMA-ES": _cma,
}
ABLATIONS = {
    f"without {field.name.replace('_', ' ')}": partial(_without, field.name)
    for field in dataclasses.fields(Ingredients)
}
SOLVERS: dict[str, Callable[[Attempt], Any]] = {
    OURS: lambda a: ffm.minimize(a.f, a.bounds, rng=a.rng),
    **PEERS,
    **ABLATIONS,
}
