"""A command works in a folder of its own, and publishes its results only when it has them all."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import joblib
from filelock import FileLock

from study.files import ROOT, SCRATCH, UsageError


def folder_for(command: str, settings: dict[str, Any]) -> Path:
    """Under scratch/, and named after the settings."""
    words = "-".join([command, *(f"{name}={value}" for name, value in sorted(settings.items()))])
    safe = re.sub(r"[^\w=.-]+", "_", words)
    return SCRATCH / (safe if safe == words[:80] else f"{safe[:60]}-{joblib.hash(words)[:8]}")


def code_digest() -> str:
    sources = sorted([*ROOT.glob("ffm/**/*.py"), *ROOT.glob("notebooks/study/**/*.py")])
    return str(joblib.hash([path.read_bytes() for path in sources]))


@contextmanager
def publishing(name: str, destination: Path) -> Iterator[Path]:
    """Yields the folder to write in. After a failure, the finished runs stay for the next try."""
    home, code = SCRATCH / "unfinished" / name, code_digest()
    home.mkdir(parents=True, exist_ok=True)
    with FileLock(home.with_name(f"{name}.lock")):  # the same command waits its turn
        output = home / "output"
        shutil.rmtree(output, ignore_errors=True)
        os.environ.update(FFM_OUTPUT=str(output), FFM_STORE=str(home / "runs"))
        yield output
        if code != code_digest():
            raise UsageError("the code was edited meanwhile, so nothing is saved: run it again")
        with FileLock(SCRATCH / "publishing.lock"):
            _copy_all_or_none(output, destination)
        shutil.rmtree(home)


def _copy_all_or_none(source: Path, destination: Path) -> None:
    """A disk may fill up while we copy, but not while we rename."""
    copies = {}
    try:
        for path in filter(Path.is_file, source.rglob("*")):
            target = destination / path.relative_to(source)
            target.parent.mkdir(parents=True, exist_ok=True)
            copies[target] = target.with_name(f".{target.name}.new")
            shutil.copyfile(path, copies[target])
        for target, copy in copies.items():
            copy.replace(target)
    finally:
        for copy in copies.values():
            copy.unlink(missing_ok=True)
