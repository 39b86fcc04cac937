"""Prints "yes" if this Python, which is not make's own .venv, can run this clone's notebooks."""

import sys
from importlib.util import find_spec
from pathlib import Path

CLONE = Path(__file__).resolve().parents[3]

study = find_spec("study")
has_this_clone = study and Path(str(study.origin)).resolve().is_relative_to(CLONE)
if has_this_clone and find_spec("papermill") and Path(sys.prefix).resolve() != CLONE / ".venv":
    print("yes")
