"""Seeds and workers for many independent runs."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from joblib import Parallel, delayed


def seed_for(master: int, *identity: object) -> int:
    """Depends on nothing but its arguments: not on the order of runs, nor on who does them."""
    text = "/".join(map(str, (master, *identity)))
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8])


def each(function: Callable[[Any], Any], tasks: Iterable[Any]) -> Iterator[Any]:
    """`function` of each task, in order, on all cores or on FFM_JOBS of them."""
    jobs = int(os.environ.get("FFM_JOBS", -1))
    yield from Parallel(jobs, return_as="generator")(map(delayed(function), tasks))
