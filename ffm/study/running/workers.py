"""Who does the runs: this machine's cores, or a Dask cluster."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from joblib import Parallel, delayed, effective_n_jobs
from threadpoolctl import threadpool_limits

from ffm.study.errors import UsageError

CONNECT_SECONDS = 5


def each(function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
    """`function` of each task, as it finishes.

    FFM_WORKERS is a number of cores or a scheduler's address. Without it, all cores are used.
    """
    workers = os.environ.get("FFM_WORKERS", "-1")
    if workers.removeprefix("-").isdecimal():
        pool = Parallel(int(workers), return_as="generator_unordered", pre_dispatch="8*n_jobs")
        with threadpool_limits(1):  # for a lone worker, which is this process
            yield from pool(map(delayed(function), tasks))
    else:  # not through joblib, which does the work itself if the cluster has a single thread
        with connect(workers) as client:
            from distributed import as_completed

            futures = [client.submit(function, task, pure=False) for task in tasks]
            yield from (future.result() for future in as_completed(futures))


@contextmanager
def shared_among(notebooks: int) -> Iterator[int]:
    """Yields how many to run at once. If that is two, each gets half of the cores."""
    workers = os.environ.get("FFM_WORKERS", "-1")
    cores = effective_n_jobs(int(workers)) if workers.removeprefix("-").isdecimal() else 0
    lanes = 2 if notebooks > 1 and cores % 2 == 0 else 1
    os.environ["FFM_WORKERS"] = str(cores // lanes or workers)
    try:
        yield lanes
    finally:
        os.environ["FFM_WORKERS"] = workers


def connect(address: str) -> Any:
    """A Dask client."""
    try:
        from distributed import Client
    except ImportError:
        raise UsageError("SCHEDULER needs the dask extra: pip install '.[dask]'") from None
    try:
        return Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise UsageError(f"SCHEDULER: no Dask scheduler answers at {address!r}: {error}") from None
