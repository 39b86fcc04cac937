"""Run some notebooks in a second process, while the first gets on with the others."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from ffm.study.commands.execute import execute
from ffm.study.errors import UsageError


@contextmanager
def meanwhile(plan: dict[Path, dict[str, Any]], folder: Path) -> Iterator[None]:
    """Leaving the block waits for them, or stops them if the block has failed."""
    if not plan:
        yield
        return
    context = get_context("spawn")
    failures = context.SimpleQueue()
    process = context.Process(target=_execute_each, args=(plan, folder, failures))
    process.start()
    try:
        yield
        process.join()
    finally:
        process.terminate()
        process.join()
    names = ", ".join(path.stem for path in plan)
    if not failures.empty():
        raise UsageError(failures.get())
    if process.exitcode:
        raise UsageError(f"the process that was running {names} died")
    print(f"Run meanwhile: {names}.", flush=True)


def _execute_each(plan: dict[Path, dict[str, Any]], folder: Path, failures: Any) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    os.nice(19)  # so that it fills the gaps when the first lane leaves a core idle
    try:
        for path, values in plan.items():
            execute(path, values, folder, quiet=True)
    except (UsageError, KeyboardInterrupt) as error:
        failures.put(str(error)[:2000] or "interrupted")  # a longer one could fill the pipe
