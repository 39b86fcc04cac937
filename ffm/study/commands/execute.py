"""Run one notebook with papermill, and leave it byte for byte the same each time."""

import logging
import os
import re
import sys
from pathlib import Path
from typing import Any

import nbformat
import papermill

from ffm.study import files
from ffm.study.errors import UsageError


def execute(source: Path, parameters: dict[str, Any], folder: Path) -> None:
    """Write the executed notebook, and all that it saves, under `folder`."""
    target = folder / "notebooks" / source.name
    target.parent.mkdir(parents=True, exist_ok=True)
    os.environ.pop("FFM_CHECK", None)
    os.environ["FFM_OUTPUT"] = str(folder)
    # This environment's own kernel, whatever else is registered as python3.
    os.environ["JUPYTER_PATH"] = str(Path(sys.prefix, "share", "jupyter"))
    for noisy in ("papermill", "asyncio"):  # a failure is reported once, below
        logging.getLogger(noisy).setLevel(logging.CRITICAL)
    try:
        papermill.execute_notebook(
            source,
            target,
            parameters,
            kernel_name="python3",
            progress_bar={"desc": f"{source.stem:<24}", "unit": "cell", "ncols": 88},
            extra_arguments=["--log-level=CRITICAL"],
        )
    except (Exception, KeyboardInterrupt) as error:
        raise UsageError(f"{source.name} stopped {_where(target)}: {_why(error)}") from None
    files.write(target, nbformat.writes(_stable(nbformat.read(target, as_version=4))) + "\n")


def _where(target: Path) -> str:
    try:
        cells = nbformat.read(target, as_version=4).cells
    except (OSError, ValueError):
        cells = []
    code = [cell for cell in cells if cell.cell_type == "code"]
    started = [cell for cell in code if cell.metadata.get("papermill", {}).get("start_time")]
    if not started:
        return "before its first cell"
    first_line = started[-1].source.partition("\n")[0]
    return f"in code cell {len(started)} ({first_line})"


def _why(error: BaseException) -> str:
    if isinstance(error, papermill.PapermillExecutionError):
        return re.sub(r"\s+", " ", f"{error.ename}: {error.evalue}")
    if isinstance(error, KeyboardInterrupt) or type(error).__name__ == "DeadKernelError":
        return "it was interrupted, or its kernel died"
    return f"{type(error).__name__}: {error}"


def _stable(notebook: Any) -> Any:
    notebook.metadata.pop("papermill", None)
    notebook.metadata["language_info"] = {"name": "python"}
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        cell.metadata.pop("execution", None)
        if "injected-parameters" in cell.metadata.get("tags", ()):
            cell.id = "injected-parameters"
    return notebook
