"""The runs that a command has finished. Its notebooks share them, and a second try keeps them."""

import hashlib
import pickle
import re
import sqlite3
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

import numpy as np
import scipy
from tqdm import tqdm

from ffm.study.errors import UsageError
from ffm.study.output import files
from ffm.study.running import source, workers

FILE = "runs.sqlite"
MADE_BY = f"{source.CODE[:16]} {np.__version__} {scipy.__version__}"
# Runs are sent and stored in bundles: enough to share the work evenly, and small enough that an
# interruption loses little.
BUNDLES, LARGEST_BUNDLE, LARGEST_IF_QUICK = 200, 16, 128
WAIT_SECONDS = 30  # for another process to let go of the file
# With these the file may be sound.
UNAVAILABLE = re.compile("SQLITE_(BUSY|LOCKED|CANTOPEN|IOERR|FULL|READONLY|PERM)")


def results(
    function: Callable[[Any], Any], tasks: dict[Any, Any], bar: str = "", quick: bool = False
) -> dict[Any, Any]:
    """`function` of each task, by key. A key's repr must tell its experiment and its seed."""
    names = {key: hashlib.sha256(repr((function.__name__, key)).encode()).digest() for key in tasks}
    with _opened() as store:
        store.execute("BEGIN")  # one lock for all the reading
        query = "SELECT name, result FROM runs WHERE code = ? AND name = ?"
        stored = dict(
            row for name in names.values() for row in store.execute(query, [MADE_BY, name])
        )
        store.commit()
        missing = [(name, tasks[key]) for key, name in names.items() if name not in stored]
        size = min(1 + len(missing) // BUNDLES, LARGEST_IF_QUICK if quick else LARGEST_BUNDLE)
        bundles = (missing[first : first + size] for first in range(0, len(missing), size))
        look: Any = {"unit": "run", "ncols": 88, "disable": not bar}
        with tqdm(None, bar, len(tasks), initial=len(tasks) - len(missing), **look) as progress:
            for done in workers.each(partial(_do, function, source.CODE), bundles):
                with store:
                    rows = [(MADE_BY, *pair) for pair in done.items()]
                    store.executemany("INSERT OR IGNORE INTO runs VALUES (?, ?, ?)", rows)
                stored |= done
                progress.update(len(done))
    return {key: pickle.loads(_unsealed(stored[name])) for key, name in names.items()}


def usable() -> int:
    """How many runs there are, once any that cannot be trusted are dropped."""
    try:
        with _opened() as store, store:
            if store.execute("PRAGMA integrity_check").fetchone() != ("ok",):
                raise sqlite3.DatabaseError
            if stale := store.execute("DELETE FROM runs WHERE code != ?", [MADE_BY]).rowcount:
                print(f"Dropped {stale} runs, as the code has changed since.", flush=True)
            rows = store.execute("SELECT result FROM runs").fetchall()
        return len([_unsealed(result) for (result,) in rows])
    except (sqlite3.DatabaseError, TypeError, UnicodeError):
        print("Dropped the stored runs, as their file is damaged.", flush=True)
        (files.workspace() / FILE).unlink()
        return 0


def count() -> int:
    with _opened() as store:
        return int(store.execute("SELECT COUNT(*) FROM runs").fetchone()[0])


@contextmanager
def _opened() -> Iterator[sqlite3.Connection]:
    """Nothing is kept of runs that no command asked for, as in JupyterLab."""
    path = files.workspace() / FILE if files.in_a_command() else ":memory:"
    try:
        with closing(sqlite3.connect(path, WAIT_SECONDS)) as store:
            store.execute("PRAGMA synchronous = OFF")  # `usable` finds what a power cut breaks
            store.execute(
                "CREATE TABLE IF NOT EXISTS runs (code, name, result, UNIQUE (code, name))"
            )
            yield store
    except sqlite3.OperationalError as error:
        if not UNAVAILABLE.match(getattr(error, "sqlite_errorname", "")):
            raise
        raise UsageError(
            f"the finished runs in {path} are kept, but cannot be used now: {error}. "
            "If another program has that file open, close it and try again"
        ) from None


def _do(function: Callable[[Any], Any], code: str, bundle: list[Any]) -> dict[bytes, bytes]:
    if code != source.CODE:
        raise UsageError("a worker has other code in ffm/: restart this, or update the worker")
    return {name: _sealed(pickle.dumps(function(task))) for name, task in bundle}


def _sealed(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4) + content


def _unsealed(stored: bytes) -> bytes:
    if _sealed(stored[4:]) != stored:
        raise sqlite3.DatabaseError("a stored run is damaged")
    return stored[4:]
