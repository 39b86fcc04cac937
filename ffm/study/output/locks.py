"""How processes take turns."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager

from ffm.study.errors import UsageError
from ffm.study.output.files import SCRATCH


@contextmanager
def turn(name: str, waiting: str = "") -> Iterator[None]:
    """The system frees the lock however its holder ends."""
    (locks := SCRATCH / ".locks").mkdir(parents=True, exist_ok=True)
    with (locks / name).open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if waiting:
                print(waiting, flush=True)
            fcntl.flock(lock, fcntl.LOCK_EX)
        except OSError as error:
            raise UsageError(
                f"the file system of {os.path.relpath(SCRATCH)}/ has no locks ({error.strerror}): "
                "make that folder a link to a local disk"
            ) from None
        yield
