"""Mend a .venv that was moved or copied with its clone, and keep what is installed in it.

make runs this file by its path, with that environment's Python, as `ffm` may not import yet.
"""

import os
import re
import sys
import sysconfig
import venv
from pathlib import Path

CLONE = Path(__file__).resolve().parents[3]
# pip starts a script in the second way if Python's path is long or holds a space.
NAMES_PYTHON = re.compile(rb"\A#!(?:.*/python[\d.]*|/bin/sh\n'''exec' .*\n' ''')\n")
FINDS_PYTHON = b"#!/bin/sh\n'''exec' \"$(dirname \"$0\")/python\" \"$0\" \"$@\"\n' '''\n"


def relocate() -> None:
    for pointer in Path(sysconfig.get_path("purelib")).glob("*filled_function_method.pth"):
        folders = [os.fsencode(CLONE), os.fsencode(CLONE / "notebooks")]
        if sorted(pointer.read_bytes().strip().split(b"\n")) != folders:
            _mend_scripts()
            _rewrite(pointer, b"\n".join(folders))


def _mend_scripts() -> None:
    for script in Path(sysconfig.get_path("scripts")).iterdir():
        is_own_file = script.is_file() and not script.is_symlink()
        if is_own_file and (line := NAMES_PYTHON.match(content := script.read_bytes())):
            _rewrite(script, FINDS_PYTHON + content[line.end() :])
    builder = venv.EnvBuilder()
    builder.setup_scripts(builder.ensure_directories(sys.prefix))  # those that activate it


def _rewrite(path: Path, content: bytes) -> None:
    """All or nothing, as another make may be reading it."""
    fresh = path.with_name(f".{path.name}.{os.getpid()}")
    fresh.write_bytes(content)
    fresh.chmod(path.stat().st_mode)
    fresh.replace(path)


if __name__ == "__main__":
    relocate()
