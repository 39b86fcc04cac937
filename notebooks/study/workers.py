"""Who makes the runs: this machine's cores, or a Dask cluster."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import joblib

from study.files import UsageError


@contextmanager
def workers() -> Iterator[int]:
    """Yields joblib's `n_jobs`. A command sets FFM_JOBS, and perhaps FFM_SCHEDULER."""
    if not (address := os.environ.get("FFM_SCHEDULER")):
        yield int(os.environ.get("FFM_JOBS", -1))
        return
    from distributed import Client

    try:
        client = Client(address, timeout=5)
    except (OSError, ValueError) as error:
        raise UsageError(f"SCHEDULER: no Dask scheduler answers at {address!r}: {error}") from None
    with client, joblib.parallel_config(backend="dask"):
        yield -1
