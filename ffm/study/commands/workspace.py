"""Where a command works until it has finished, and how it then publishes."""

import hashlib
import os
import re
import shutil
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ffm.study.errors import UsageError
from ffm.study.output import files, index, provenance, readme
from ffm.study.output.files import ROOT, SCRATCH
from ffm.study.output.locks import turn
from ffm.study.running import source, store


def folder_for(settings: dict[str, str]) -> Path:
    """Any setting sends the results to scratch/, so that the committed ones are safe."""
    label = "_".join(f"{name}-{text}" for name, text in sorted(settings.items()))
    safe = re.sub(r"[^\w.-]+", "-", label)[:60]
    if safe != label:  # or two different settings might share a folder
        safe += "-" + hashlib.sha256(label.encode()).hexdigest()[:6]
    return SCRATCH / safe if settings else ROOT


@contextmanager
def opened(command: str, settings: dict[str, str]) -> Iterator[None]:
    """Each command, with its settings, has its own. It outlasts only a failure."""
    name = f"{command}_{folder_for(settings).name}" if settings else command
    folder = SCRATCH / "unfinished" / name
    os.environ["FFM_WORKSPACE"] = str(folder)
    with turn(name, "The same command is running already. Waiting for it to end."):
        folder.mkdir(parents=True, exist_ok=True)
        if kept := store.usable():
            print(f"Going on with {kept} runs kept from an unfinished try.", flush=True)
        try:
            yield
        except BaseException:
            if kept := store.usable():
                print(f"{kept} finished runs are kept for the same command.", flush=True)
            shutil.rmtree(files.output_folder() if kept else folder, ignore_errors=True)
            raise
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def publishing(folder: Path) -> Iterator[Path]:
    """What the block saves in the folder that it is given moves to `folder`: all, or nothing."""
    provenance.read(folder)  # if that is damaged, stop before any work
    staging = files.output_folder()
    shutil.rmtree(staging, ignore_errors=True)
    yield staging
    if source.edited():
        raise UsageError("a file in ffm/ was edited meanwhile, so nothing is published: try again")
    with turn("publishing", "Waiting for another command to publish."), _uninterrupted():
        fresh = provenance.read(staging)
        (staging / provenance.PATH).unlink(missing_ok=True)
        _move(staging, folder)
        provenance.merge(folder, fresh)
        index.write(folder)
        for page in readme.PAGES if folder == ROOT else ():
            files.write(ROOT / page, readme.refreshed(page))


def _move(staging: Path, folder: Path) -> None:
    """Each file first goes beside its target, which may be on another disk, or a full one."""
    targets = {}
    try:
        for path in [path for path in staging.rglob("*") if path.is_file()]:
            target = folder / path.relative_to(staging)
            target.parent.mkdir(parents=True, exist_ok=True)
            targets[beside := target.with_name(f".{target.name}.partial")] = target
            shutil.copyfile(path, beside)
        for beside, target in targets.items():
            beside.replace(target)
    finally:
        for beside in targets:
            beside.unlink(missing_ok=True)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C must not split the results into old and new."""
    handlers = {s: signal.signal(s, signal.SIG_IGN) for s in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
