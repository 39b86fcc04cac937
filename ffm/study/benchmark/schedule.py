"""Which solver makes which runs. Peers make fewer than ours, to fit a quarter of an hour."""

from ffm.study.benchmark.solvers import ABLATIONS, OURS
from ffm.study.benchmark.suites import RUNS, Case

SPECIALISTS = {("MLSL", "wells"), ("multistart least_squares", "fits")}


def races(solver: str, case: Case) -> bool:
    return case.run < _share(solver, case) * RUNS[case.suite]


def makes_a_default_call(solver: str, case: Case) -> bool:
    applies = case.suite == "fits" or (case.suite == "paper" and solver != "least_squares")
    return applies and (case.run == 0 or solver in (OURS, "least_squares"))


def _share(solver: str, case: Case) -> float:
    if solver == OURS or (solver, case.suite) in SPECIALISTS:
        return 1
    if solver in ABLATIONS:
        return 0.2 if case.suite in ("bbob", "wells") else 0.3
    # These spend far longer on each call, and more so as n grows.
    largest_n = {"multistart least_squares": 0, "lq-CMA-ES": 5, "shgo": 12, "MLSL": 12}
    if solver in largest_n:
        return 0.1 * (
            case.n <= largest_n[solver] or (case.suite == "paper" and solver in ("shgo", "MLSL"))
        )
    return 0.5 if case.suite == "bbob" else 0.2
