"""Carry a user's warnings from a notebook's kernel to the terminal."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ffm.study.output import files

FILE = "warnings.txt"
MOST = 20  # a warning that quotes x is a new one at every call


@contextmanager
def collecting() -> Iterator[None]:
    """In the kernel. Each is saved at once, since the function may yet crash it."""
    show, lines = warnings.showwarning, list[str]()

    def save(message: Any, category: type[Warning], file: str, number: int, *rest: Any) -> None:
        line = " ".join(f"{Path(file).name}:{number}: {category.__name__}: {message}".split())
        if line not in lines and len(lines) <= MOST:
            lines.append(line if len(lines) < MOST else "There were more warnings.")
            files.write(files.workspace() / FILE, "\n".join(lines))
            show(message, category, file, number, *rest)

    warnings.showwarning = save if files.in_a_command() else show  # type: ignore[assignment]
    try:
        yield
    finally:
        warnings.showwarning = show


def show() -> None:
    """In the terminal."""
    if (path := files.workspace() / FILE).exists():
        print(files.read_text(path), file=sys.stderr, flush=True)
        path.unlink()
