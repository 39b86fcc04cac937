"""`make solve`: minimise a user's function. Each result is printed before anything is written."""

import math
import time
from typing import Any

import pandas as pd

import ffm
from ffm import plot
from ffm.experiment import seed_for
from study import agreement, files, user_input
from study.commands import execute, settings, workspace
from study.drawing import style
from study.files import RESULTS, UsageError

QUIET_SECONDS = 2


class Progress:
    """Prints the best point now and then, so that it survives even a crash of Python."""

    def __init__(self) -> None:
        self._best, self._due = math.inf, 0.0

    def __call__(self, result: Any) -> None:
        if result.fun < self._best and time.monotonic() >= self._due:
            self._best, self._due = result.fun, time.monotonic() + QUIET_SECONDS
            print(f"  so far {_described(result)}", flush=True)


def solve() -> None:
    defaults = execute.defaults(execute.find("your_problem"))
    given = settings.read(defaults, with_workers=False)
    if ("function" in given) > ("bounds" in given):
        raise UsageError('FUNCTION needs BOUNDS, such as "[(-5, 5)] * 3"')
    chosen, results, failure = defaults | given, [], ""
    f, box = user_input.load_function(chosen["function"]), user_input.parse_bounds(chosen["bounds"])
    options = {"maxfun": chosen["maxfun"], "callback": Progress()}
    for run in range(chosen["runs"]):
        try:
            results.append(ffm.minimize(f, box, rng=seed_for(chosen["seed"], run), **options))
        except BaseException as error:
            failure = f"run {run} ended with {user_input.one_line(error)}"
            so_far = getattr(error, "result", None)
            results += [so_far] if isinstance(so_far, dict) and so_far["nfev"] else []
            break
        print(f"Run {run}: {_described(results[-1])}. {results[-1].message}", flush=True)
    if results:
        print(f"Best: {_described(min(results, key=lambda result: result.fun))}", flush=True)
        _save(results, workspace.folder_for("solve", given))
    if failure:
        raise UsageError(failure)


def _described(result: Any) -> str:
    return f"f = {result.fun:.12g} at x = {result.x.tolist()}, after {result.nfev:,} evaluations"


def _save(results: list[Any], folder: Any) -> None:
    rows = [
        {"run": run, "fun": repr(r.fun), "nfev": r.nfev, "status": r.status.name, "x": r.x.tolist()}
        for run, r in enumerate(results)
    ]
    files.write(folder / RESULTS / "your_problem_runs.csv", files.to_csv(pd.DataFrame(rows)))
    style.use()
    figure, (ax,) = style.panels()
    for result in results:
        plot.convergence(result, ax)
    files.write(folder / "figures/your_problem_run.png", agreement.as_png(figure))
    print(f"The runs and a picture are in {folder}.")
