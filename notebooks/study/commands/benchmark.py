"""`make benchmark`: race the solver against its peers."""

import os
import platform
from collections.abc import Collection
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

import joblib
import pandas as pd
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from study import files
from study.benchmark import protocol, schedule
from study.benchmark.solvers import DEFAULT_CALLS, SOLVERS, missing
from study.benchmark.suites import SUITES, cases
from study.commands import execute, reproduce, settings, workspace
from study.files import RESULTS, ROOT, UsageError
from study.workers import workers

SEED = 2017
PACKAGES = ("numpy", "scipy", "nlopt", "cma", "ioh", "fcmaes")
KINDS: dict[str, tuple[Any, Any, Collection[str]]] = {
    "runs": (protocol.one_row, schedule.races, SOLVERS),
    "short_runs": (protocol.short_row, schedule.races_briefly, SOLVERS),
    "default_runs": (protocol.default_row, schedule.calls_by_default, DEFAULT_CALLS),
}


def benchmark() -> None:
    """With a setting, or without one of the peers, the rows go to scratch/."""
    given = settings.read({"seed": SEED, "solvers": "", "suites": ""})
    solvers = _chosen(given, "solvers", [*(SOLVERS | DEFAULT_CALLS)])
    suites, seed = _chosen(given, "suites", SUITES), given.get("seed", SEED)
    for peer in missing().keys() & solvers:
        print(f"Skipped: {missing()[peer]}.")
        solvers.remove(peer)
        given["solvers"] = ",".join(solvers)
    folder, setup = workspace.folder_for("benchmark", given), _setup(seed)
    with workspace.publishing(folder.name, folder if given else ROOT) as output, workers() as jobs:
        store = os.path.join(os.environ["FFM_STORE"], joblib.hash([workspace.code_digest(), setup]))
        for name, (row_of, is_run, entrants) in KINDS.items():
            tasks = [
                joblib.delayed(_stored)(store, row_of, (solver, case, seed))
                for case in cases()
                for solver in solvers
                if solver in entrants and case.suite in suites and is_run(solver, case)
            ]
            if tasks:
                done = joblib.Parallel(jobs, return_as="generator")(tasks)
                rows = pd.DataFrame(tqdm(done, name, len(tasks), unit=" runs"))
                files.write(output / RESULTS / f"benchmark_{name}.csv", files.to_csv(rows))
        if not output.exists():
            raise UsageError("none of those SOLVERS is run on those SUITES")
        files.write(output / RESULTS / "benchmark_setup.csv", files.to_csv(pd.DataFrame([setup])))
    if not given:
        reproduce.run([execute.find("benchmark")], {}, folder.name, ROOT)
    print(f"The rows are in {(folder if given else ROOT) / RESULTS}.")


def _stored(store: str, row_of: Any, task: Any) -> Any:
    with threadpool_limits(1):
        return joblib.Memory(store, verbose=0).cache(row_of)(task)


def _chosen(given: dict[str, Any], name: str, known: Collection[str]) -> list[str]:
    chosen = [item.strip() for item in given[name].split(",")] if name in given else list(known)
    for item in set(chosen) - set(known):
        raise UsageError(f"{name.upper()} must be among {', '.join(known)}; not {item!r}")
    return list(dict.fromkeys(chosen))


def _setup(seed: int) -> dict[str, Any]:
    versions = {name: version(name) if find_spec(name) else "" for name in PACKAGES}
    machine = {"machine": platform.machine(), "cores": joblib.cpu_count()}
    return {"seed": seed, "python": platform.python_version()} | versions | machine
