"""Rows that the notebooks of one `make` share, in a temporary folder that FFM_SHARED names."""

import os
import pickle
import uuid
from pathlib import Path
from typing import Any

from ffm.study import files


def load() -> dict[Any, Any]:
    folder = os.environ.get("FFM_SHARED")
    parts = Path(folder).glob("*.pickle") if folder else ()
    return {key: row for path in parts for key, row in pickle.loads(path.read_bytes()).items()}


def add(rows: dict[Any, Any]) -> None:
    if rows and (folder := os.environ.get("FFM_SHARED")):
        files.write(Path(folder, f"{uuid.uuid4().hex}.pickle"), pickle.dumps(rows))
