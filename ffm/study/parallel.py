"""Seeds and workers for many independent runs."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from typing import Any

from joblib import Parallel, delayed, parallel_config

from ffm.study.errors import UsageError

CONNECT_SECONDS = 5


def seed_for(master: int, *identity: object) -> int:
    """Depends on nothing but its arguments: not on the order of runs, nor on who does them."""
    text = "/".join(map(str, (master, *identity)))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8])


def each(function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
    """`function` of each task, in order: at FFM_SCHEDULER, on FFM_JOBS cores, or on all."""
    address, jobs = os.environ.get("FFM_SCHEDULER"), int(os.environ.get("FFM_JOBS", -1))
    cluster = connect(address) if address else nullcontext()
    with cluster, parallel_config("dask" if address else "loky"):
        yield from Parallel(jobs, return_as="generator")(map(delayed(function), tasks))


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
