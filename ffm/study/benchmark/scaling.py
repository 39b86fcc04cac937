"""How the solver's own time and memory grow with the calls and with n."""

import time
import tracemalloc
from typing import Any

import numpy as np

import ffm
from ffm.core.checks import Array
from ffm.study.benchmark.families import FAMILIES

SIZES = ((10, 10**4), (10, 10**5), (10, 10**6), (300, 10**4), (300, 10**5), (300, 10**6))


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
