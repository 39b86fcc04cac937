"""`make reproduce`: run the notebooks, and publish only when all have finished."""

import signal
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import closing
from pathlib import Path
from typing import Any

import nbformat

from ffm.study.commands import parameters, workspace
from ffm.study.commands.execute import Kernel, execute
from ffm.study.commands.progress import Progress, seconds, title
from ffm.study.errors import UsageError
from ffm.study.output.files import ROOT
from ffm.study.running import workers

STAGES = {"readings": 1, "claims": 1, "article": 2}  # they read what earlier stages make
PLAIN = ("your_problem", "walkthrough", "filled_function", "benchmark")


def notebooks() -> list[Path]:
    """In reading order."""
    return sorted((ROOT / "notebooks").glob("[0-9]*.ipynb"))


def find(name: str) -> Path:
    """By its number, its name or both."""
    for path in notebooks():
        number = path.stem.partition("_")[0]
        if Path(name).stem in (path.stem, title(path), number, number.removeprefix("0")):
            return path
    choices = ", ".join(path.stem for path in notebooks())
    raise UsageError(f"NOTEBOOK must be one of {choices}; not {name!r}")


def executed(paths: list[Path]) -> dict[Path, Any]:
    """The cells of each, with their outputs."""
    cells = {path: nbformat.read(path, as_version=4).cells for path in paths}
    if bare := [path.name for path in paths if not any(c.get("outputs") for c in cells[path])]:
        raise UsageError(
            f"no outputs are saved in {', '.join(bare)}, so there are no results to show: "
            "run `make reproduce`, or `git restore notebooks`, to bring them back"
        )
    return cells


def reproduce(settings: dict[str, str]) -> Path:
    """Returns the folder of the results."""
    folder = workspace.folder_for(settings)
    given = {name: text for name, text in settings.items() if name != "notebook"}
    run([find(settings["notebook"])] if "notebook" in settings else notebooks(), given, folder)
    return folder


def run(chosen: list[Path], given: dict[str, str], folder: Path) -> None:
    defaults = {path: parameters.defaults(path) for path in chosen}
    parameters.refuse_unknown(given, {name for known in defaults.values() for name in known})
    plan = {
        path: {k: parameters.parse(k, given[k], known[k]) for k in known if k in given}
        for path, known in defaults.items()
    }
    progress = Progress(chosen, foreseeable="function" not in given)
    with workspace.publishing(folder) as staging, closing(progress.bar):
        for stage in range(3):
            due = {path: plan[path] for path in plan if STAGES.get(title(path), 0) == stage}
            _side_by_side(due, staging, progress)


def _side_by_side(plan: dict[Path, dict[str, Any]], staging: Path, progress: Progress) -> None:
    """So that no core waits while a notebook starts or draws."""
    order = sorted(plan, key=seconds, reverse=True)
    # While the longest compiles the solver, the other lane has those that need no compiled code.
    order[1:] = sorted(order[1:], key=lambda path: title(path) not in PLAIN)

    def one(path: Path) -> None:
        progress.begin(path)
        execute(path, plan[path], staging)
        progress.end(path)

    with workers.shared_among(len(plan)) as lanes, ThreadPoolExecutor(lanes) as pool:
        jobs = [pool.submit(one, path) for path in order]
        try:
            unfinished = set(jobs)
            while unfinished:
                finished, unfinished = wait(unfinished, 1, FIRST_EXCEPTION)
                for job in finished:
                    job.result()
                progress.show()
        except BaseException as error:
            pool.shutdown(wait=False, cancel_futures=True)
            stopped = [job for job in jobs if job.running()]
            Kernel.signal_all(signal.SIGINT)  # first, so that a search can save its best point
            while wait(stopped, 3).not_done:
                Kernel.signal_all(signal.SIGTERM)
            if isinstance(error, KeyboardInterrupt) and stopped:
                stopped[0].result()  # which says where it was
            raise
