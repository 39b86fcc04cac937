"""Where results are read and written."""

import json
import os
from pathlib import Path
from typing import Any

import pandas as pd

ROOT = Path(__file__).resolve().parents[2]
SCRATCH, SITE, WEB = ROOT / "scratch", ROOT / "site", ROOT / "notebooks/study/web"
RESULTS = "data/results"


class UsageError(Exception):
    """A mistake that one line explains."""


def output_folder() -> Path:
    """A command names it. Otherwise, as in JupyterLab, nothing committed is overwritten."""
    return Path(os.environ.get("FFM_OUTPUT", SCRATCH / "lab"))


def latest(name: str) -> Path:
    """The file as the running command has made it, or else as it is committed."""
    fresh = output_folder() / name
    return fresh if "FFM_OUTPUT" in os.environ and fresh.exists() else ROOT / name


def write(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)


def to_csv(table: pd.DataFrame) -> str:
    return str(table.to_csv(index=False, float_format="%.9g", lineterminator="\n"))


def read_csv(source: Any, **options: Any) -> pd.DataFrame:
    """A spreadsheet that saves with another separator or encoding can lose digits and symbols."""
    text = dict.fromkeys(["problem", "variant"], str)
    try:
        table = pd.read_csv(source, **{"dtype": text, "encoding": "utf-8-sig"} | options)
        if len(table.columns) > 1:
            return table
    except (UnicodeError, pd.errors.ParserError, pd.errors.EmptyDataError):
        pass
    raise UsageError(f"{source} is not UTF-8 CSV with commas: save it so, or restore it")


def records(folder: Path) -> dict[str, Any]:
    """Each notebook's record of its verdicts, quoted numbers and files, by the notebook's name."""
    paths = sorted((folder / RESULTS).glob("*.json"))
    return {path.stem: json.loads(path.read_bytes()) for path in paths}
