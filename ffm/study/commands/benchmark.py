"""Do every run, keeping a journal so that an interrupted benchmark goes on where it stopped."""

import hashlib
import importlib.metadata
import json
import platform
import re
from collections.abc import Callable, Collection, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd
from joblib import cpu_count
from tqdm import tqdm

from ffm.study import files, parallel, provenance
from ffm.study.benchmark import scaling, schedule
from ffm.study.benchmark.protocol import default_row, one_row
from ffm.study.benchmark.solvers import DEFAULT_CALLS, SOLVERS
from ffm.study.benchmark.suites import SUITES, Case, cases
from ffm.study.commands import parameters, reproduce
from ffm.study.errors import UsageError
from ffm.study.files import RESULTS, ROOT, SCRATCH

SEED = 2017
PACKAGES = ("numpy", "scipy", "nlopt", "cma", "ioh", "fcmaes")
ABOUT = {
    "runs": "One row a race",
    "setup": "The machine, the versions and a fingerprint of the solver",
    "default_runs": "One row a default call",
    "scaling": "Time and memory in long runs",
    "workers": "Wall time with a slow objective",
}


def fingerprint(*patterns: str) -> str:
    """Of the code in those files, comments aside."""
    paths = sorted(path for pattern in patterns for path in (ROOT / "ffm").glob(pattern))
    code = re.sub(r'(?s:""".*?""")|#.*|\s', "", "".join(path.read_text("utf-8") for path in paths))
    return hashlib.sha256(code.encode()).hexdigest()[:12]


def solver_fingerprint() -> str:
    return fingerprint("adaptive/*.py")


def run_all(
    tasks: Sequence[tuple[str, Case, int]], journal: Path, one_run: Callable[..., Any] = one_row
) -> pd.DataFrame:
    lines = journal.read_text().split("\n")[:-1] if journal.exists() else []  # the last may be cut
    files.write(journal, "".join(f"{line}\n" for line in lines))
    with journal.open("a", buffering=1) as log:
        rows = parallel.each(one_run, tasks[len(lines) :])
        for row in tqdm(rows, "benchmark", len(tasks), initial=len(lines), unit="run", ncols=88):
            log.write(json.dumps(row) + "\n")
    return pd.DataFrame(map(json.loads, journal.read_text().splitlines()))


def benchmark(settings: dict[str, str]) -> Path:
    """Returns the file of rows. With any setting it is under scratch/, and no notebook is run."""
    parameters.refuse_unknown(settings, ("seed", "solvers", "suites"))
    seed = parameters.parse("seed", settings.get("seed", str(SEED)), SEED)
    solvers, suites = _chosen(settings, "solvers", SOLVERS), _chosen(settings, "suites", SUITES)
    # Solvers take turns, so that a change in the machine's load touches all their times alike.
    tasks = [(s, case, seed) for case in cases() for s in solvers if schedule.races(s, case)]
    if not (tasks := [task for task in tasks if task[1].suite in suites]):
        raise UsageError("none of those SOLVERS is run on those SUITES")
    folder = reproduce.folder_for(settings)
    journal = folder.name if settings else "all"
    code = fingerprint("*.py", "core/*.py", "adaptive/*.py", "study/benchmark/*.py")
    path = SCRATCH / "journals" / f"{journal}-{code}.jsonl"
    made = {"runs": run_all(tasks, path), "setup": _setup(seed)}
    if not settings:
        pairs = product(cases(), DEFAULT_CALLS)
        tasks = [(s, case, seed) for case, s in pairs if schedule.makes_a_default_call(s, case)]
        made["default_runs"] = run_all(tasks, path.with_suffix(".default"), default_row)
        made["scaling"] = pd.DataFrame(scaling.scaling_row(size, seed) for size in scaling.SIZES)
        made["workers"] = pd.DataFrame(scaling.workers_row(k, seed) for k in scaling.WORKERS)
    for name, table in made.items():
        file = f"{RESULTS}/benchmark_{name}.csv"
        provenance.save(folder, file, files.to_csv(table), "make benchmark", (), seed, ABOUT[name])
    path.unlink()
    path.with_suffix(".default").unlink(missing_ok=True)
    if not settings:
        reproduce.run([reproduce.find("benchmark")], {}, ROOT)
    return folder / RESULTS / "benchmark_runs.csv"


def _chosen(settings: dict[str, str], name: str, known: Collection[str]) -> list[str]:
    chosen = parameters.parse(name, settings[name], [""]) if name in settings else list(known)
    for item in chosen:
        if item not in known:
            raise UsageError(f"{name.upper()} must be among {', '.join(known)}; not {item!r}")
    return list(dict.fromkeys(chosen))


def _setup(seed: int) -> pd.DataFrame:
    facts = {"seed": seed, "solver_code": solver_fingerprint(), "python": platform.python_version()}
    facts |= {package: importlib.metadata.version(package) for package in PACKAGES}
    return pd.DataFrame([facts | {"machine": platform.machine(), "cores": cpu_count()}])
