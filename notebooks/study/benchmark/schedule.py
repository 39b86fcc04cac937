"""Which solver makes which runs. Peers make fewer than ours, to save time."""

from study.benchmark.fits import FITS
from study.benchmark.solvers import OURS
from study.benchmark.suites import RUNS, Case

SPECIALISTS = {("MLSL", "wells"), *(("multistart least_squares", suite) for suite in FITS)}
# The suites that these make a fifth of, and the most variables that they can afford there
SLOW = {
    "shgo": {"paper": 30, "bbob": 5, "off-axis": 8, "fits": 9, "wide-fits": 4, "wells": 4},
    "MLSL": {"paper": 30, "bbob": 10, "off-axis": 8, "fits": 9, "wide-fits": 4},
    "lq-CMA-ES": {"bbob": 5},
    "multistart least_squares": {},
}


def races(solver: str, case: Case) -> bool:
    return case.run < _share(solver, case) * RUNS[case.suite]


def races_briefly(solver: str, case: Case) -> bool:
    if case.suite != "bbob" or "least_squares" in solver:
        return False
    if solver == "shgo":
        return case.n <= SLOW[solver]["bbob"] and case.run < 2
    return solver != "lq-CMA-ES" or case.run < 5


def calls_by_default(solver: str, case: Case) -> bool:
    applies = case.suite in FITS or (case.suite == "paper" and solver != "least_squares")
    return applies and (case.run == 0 or solver in (OURS, "least_squares"))


def _share(solver: str, case: Case) -> float:
    if solver == OURS or (solver, case.suite) in SPECIALISTS:
        return 1
    if solver in SLOW:
        return 0.2 * (case.n <= SLOW[solver].get(case.suite, 0))
    return {"bbob": 0.5, "clusters": 0.4}.get(case.suite, 0.2)  # an interval needs two runs
