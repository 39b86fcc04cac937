"""Run notebooks with papermill, so that the same code and seed give the same bytes."""

import ast
import logging
import multiprocessing
import os
import signal
import sys
import tempfile
from pathlib import Path
from typing import Any

import joblib
import nbformat
import papermill
from tqdm import tqdm

from study import files
from study.files import ROOT, UsageError

# Slow ones start first, so that no core is left with a long one at the end.
SLOW = ["07_local_solvers", "05_table3", "06_controls", "08_sensitivity", "10_your_filled_function"]
LAST = ["09_ledger", "00_article"]  # each reads the results of those before it


def notebooks() -> list[Path]:
    return sorted((ROOT / "notebooks").glob("[0-9][0-9]_*.ipynb"))


def find(word: str) -> Path:
    """By any part of its name."""
    found = [path for path in notebooks() if Path(word).stem in path.stem]
    found = [path for path in found if path.stem[3:] == word] or found
    if len(found) != 1:
        names = ", ".join(path.stem for path in notebooks())
        raise UsageError(f"NOTEBOOK={word} must pick one of {names}")
    return found[0]


def read(path: Path) -> Any:
    try:
        return nbformat.reads(path.read_text("utf-8-sig"), as_version=4)
    except ValueError as error:
        raise UsageError(f"{path.name} is not a notebook: {error}") from None


def executed(path: Path) -> list[Any]:
    """Its cells, with their saved outputs."""
    cells: list[Any] = read(path).cells
    if any(cell.get("execution_count", 1) is None for cell in cells):
        raise UsageError(f"{path.name} has lost its outputs: restore it, or run `make reproduce`")
    return cells


def defaults(path: Path) -> dict[str, Any]:
    """Of the cell tagged `parameters`, which holds only literals."""
    cells = [cell for cell in read(path).cells if "parameters" in cell.metadata.get("tags", ())]
    lines: list[Any] = [line for cell in cells for line in ast.parse(cell.source).body]
    return {line.targets[0].id: ast.literal_eval(line.value) for line in lines}


def run_all(paths: list[Path], settings: dict[str, Any]) -> None:
    """Two at a time, each on half of the cores. The first failure ends them all."""
    order = {name: rank for rank, name in enumerate(SLOW)}
    first = sorted((p for p in paths if p.stem not in LAST), key=lambda p: order.get(p.stem, 99))
    stages = [first, *([path] for name in LAST for path in paths if path.stem == name)]
    cores = joblib.effective_n_jobs(int(os.environ.get("FFM_JOBS", -1)))
    lanes = max(min(2, cores, len(first)), 1)
    with (
        tempfile.TemporaryDirectory() as empty,
        multiprocessing.get_context("spawn").Pool(lanes, _prepare, (empty, cores // lanes)) as pool,
        tqdm(total=len(paths), unit=" notebooks") as bar,
    ):
        for stage in stages:
            for warnings in pool.imap_unordered(_run, [(path, settings) for path in stage]):
                if warnings:
                    bar.write(warnings, sys.stderr)
                bar.update()


def _prepare(empty: str, jobs: int) -> None:
    """The user's own kernels, startup files and plotting backend must not change a result."""
    signal.signal(signal.SIGINT, lambda *_: None)  # the parent ends us
    logging.disable()
    folders = ["IPYTHONDIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_PATH"]
    os.environ.update(dict.fromkeys(folders, empty), MPLBACKEND="agg", FFM_JOBS=str(jobs))


def _run(task: tuple[Path, dict[str, Any]]) -> str:
    """Returns what the notebook wrote to stderr."""
    path, settings = task
    own = {name: settings[name] for name in defaults(path) if name in settings}
    quiet: dict[str, Any] = {"progress_bar": False, "extra_arguments": ["--log-level=CRITICAL"]}
    try:
        notebook = papermill.execute_notebook(read(path), None, own, kernel_name="python3", **quiet)
    except papermill.PapermillExecutionError as error:
        raise UsageError(f"{path.name}, cell {error.exec_count}: {error.ename}: {error.evalue}")  # noqa: B904
    except RuntimeError as error:
        raise UsageError(f"{path.name}: {error}") from None
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    if any(output.output_type == "error" for output in outputs):  # papermill lets sys.exit(0) pass
        raise UsageError(f"{path.name} exited before its end")
    notebook.metadata = {"kernelspec": notebook.metadata["kernelspec"]}
    for number, cell in enumerate(notebook.cells):
        tags = cell.metadata.get("tags")
        cell.update(id=str(number), metadata={"tags": tags} if tags else {})
    files.write(files.output_folder() / "notebooks" / path.name, nbformat.writes(notebook) + "\n")
    return "".join(output.text for output in outputs if output.get("name") == "stderr")
