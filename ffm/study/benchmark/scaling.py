"""How the solver's own time and memory grow with the calls and with n; and what workers save."""

import multiprocessing
import time
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from scipy.optimize import rosen

import ffm
from ffm.notation import Array
from ffm.study.benchmark.families import FAMILIES

SIZES = ((10, 10**4), (10, 3 * 10**5), (300, 10**4), (300, 3 * 10**5))
WORKERS, SLOW_RUNS, SLOW_CALL = (None, 2, 4, 8), 10, 0.004  # the last in seconds


def scaling_row(size: tuple[int, int], seed: int) -> dict[str, Any]:
    n, calls = size
    f, seconds_in_f = FAMILIES["ripples"](n, np.random.default_rng(seed)), 0.0

    def timed(x: Array) -> float:
        nonlocal seconds_in_f
        began = time.perf_counter()
        value = f(x)
        seconds_in_f += time.perf_counter() - began
        return value

    began = time.perf_counter()
    result = ffm.minimize(timed, [(-5, 5)] * n, maxfun=calls, patience=calls, rng=seed)
    own_seconds = time.perf_counter() - began - seconds_in_f
    tracemalloc.start()  # in a second run, since tracing is slow
    ffm.minimize(f, [(-5, 5)] * n, maxfun=calls, patience=calls, rng=seed)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {
        "n": n,
        "calls": result.nfev,
        "own_microseconds_a_call": round(1e6 * own_seconds / result.nfev, 1),
        "peak_megabytes": round(peak / 1e6, 1),
    }


def workers_row(workers: int | None, seed: int) -> dict[str, Any]:
    """The mean of several runs, as one may need four times the calls of the next."""
    calls, seconds = np.mean(as_in_a_script(_slow_runs, workers, seed), axis=0)
    return {"workers": workers or "none", "calls": round(calls), "seconds": round(seconds, 1)}


def as_in_a_script(function: Callable[..., Any], *arguments: Any) -> Any:
    """In a new process, since the threads that ran the races would rule out forking."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _forget_spawning) as process:
        return process.submit(function, *arguments).result()


def _forget_spawning() -> None:
    multiprocessing.set_start_method(None, force=True)


def _slow_runs(workers: int | None, seed: int) -> list[tuple[int, float]]:
    runs = []
    for rng in np.random.default_rng(seed).spawn(SLOW_RUNS):
        began = time.perf_counter()
        result = ffm.minimize(_slow, [(-5, 10)] * 8, workers=workers, target=1e-6, rng=rng)
        runs.append((result.nfev, time.perf_counter() - began))
    return runs


def _slow(x: Array) -> float:
    """It waits, as for another machine, so that the number of cores here does not matter."""
    time.sleep(SLOW_CALL)
    return float(rosen(x))
