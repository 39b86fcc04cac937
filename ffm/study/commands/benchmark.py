"""`make benchmark`: race the solver against its peers."""

import platform
from collections.abc import Callable, Collection
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import cpu_count

from ffm.study.benchmark import raced_code, scaling, schedule
from ffm.study.benchmark.protocol import default_row, one_row, short_row
from ffm.study.benchmark.solvers import DEFAULT_CALLS, SOLVERS, missing
from ffm.study.benchmark.suites import SUITES, Case, cases
from ffm.study.commands import parameters, reproduce, workspace
from ffm.study.errors import UsageError
from ffm.study.output import files, provenance
from ffm.study.output.files import RESULTS, ROOT
from ffm.study.running import store

SEED = 2017
PACKAGES = ("numpy", "scipy", "nlopt", "cma", "ioh", "fcmaes")
ABOUT = {
    "runs": "One row a race",
    "short_runs": "One row a race on a small budget",
    "setup": "The machine, the versions and a fingerprint of the solver",
    "default_runs": "One row a default call",
    "scaling": "Time and memory in long runs",
    "solver": "The solver's code, as it was raced",
    "workers": "Wall time with a slow objective",
}


def benchmark(settings: dict[str, str]) -> Path:
    """Returns the file of rows. With any setting it is under scratch/, and no notebook is run."""
    seed = parameters.parse("seed", settings.get("seed", str(SEED)), SEED)
    settings = _without_missing_peers(settings)
    solvers, suites = _chosen(settings, "solvers", SOLVERS), _chosen(settings, "suites", SUITES)
    # Solvers take turns, so that a change in the machine's load touches all their times alike.
    races = [(s, c) for c in cases() for s in solvers if c.suite in suites and schedule.races(s, c)]
    if not races:
        raise UsageError("none of those SOLVERS is run on those SUITES")
    made = {"setup": pd.DataFrame([_setup(seed)]), "runs": _rows(one_row, races, seed)}
    brief = [(s, c) for c in cases() for s in solvers if schedule.races_briefly(s, c)]
    if brief and "bbob" in suites:
        made["short_runs"] = _rows(short_row, brief, seed)
    if not settings:
        calls = [(s, c) for c in cases() for s in DEFAULT_CALLS if schedule.calls_by_default(s, c)]
        made["default_runs"] = _rows(default_row, calls, seed)
        made["scaling"] = pd.DataFrame(scaling.scaling_row(size, seed) for size in scaling.SIZES)
        made["workers"] = pd.DataFrame(scaling.workers_row(k, seed) for k in scaling.WORKERS)
    with workspace.publishing(folder := workspace.folder_for(settings)) as staging:
        save = partial(provenance.save, staging, maker="make benchmark", data=(), seed=seed)
        for name, table in made.items():
            save(f"{RESULTS}/benchmark_{name}.csv", files.to_csv(table), about=ABOUT[name])
        save(raced_code.ARCHIVE, raced_code.archive(), about=ABOUT["solver"])
    if not settings:
        reproduce.run([reproduce.find("benchmark")], {}, ROOT)
    return folder / RESULTS / "benchmark_runs.csv"


def _rows(row_of: Callable[..., Any], pairs: list[tuple[str, Case]], seed: int) -> pd.DataFrame:
    versions = repr(_setup(seed))  # of the peers, which are code too
    tasks = {(*pair, versions): (*pair, seed) for pair in pairs}
    return pd.DataFrame(store.results(row_of, tasks, bar="benchmark").values())


def _without_missing_peers(settings: dict[str, str]) -> dict[str, str]:
    """The rest become a setting, so that a benchmark with gaps cannot replace the whole one."""
    wanted, reasons = _chosen(settings, "solvers", SOLVERS), missing()
    if not (skipped := [solver for solver in wanted if solver in reasons]):
        return settings
    why = "; ".join(reasons[solver] for solver in skipped)
    if skipped == wanted:
        raise UsageError(f"SOLVERS: {why}")
    print(f"Skipped: {why}.", flush=True)
    return settings | {"solvers": ",".join(solver for solver in wanted if solver not in reasons)}


def _chosen(settings: dict[str, str], name: str, known: Collection[str]) -> list[str]:
    chosen = parameters.parse(name, settings[name], [""]) if name in settings else list(known)
    for item in chosen:
        if item not in known:
            raise UsageError(f"{name.upper()} must be among {', '.join(known)}; not {item!r}")
    return list(dict.fromkeys(chosen))


def _setup(seed: int) -> dict[str, Any]:
    facts = {"seed": seed, "solver_code": raced_code.solver_fingerprint()}
    facts["python"] = platform.python_version()
    facts |= {name: version(name) if find_spec(name) else "" for name in PACKAGES}
    return facts | {"machine": platform.machine(), "cores": cpu_count()}
