"""The commands behind the Makefile: python -m ffm.study COMMAND [NAME=VALUE ...]."""

import argparse
import os
import signal
import sys
from pathlib import Path

from ffm.study.commands import parameters
from ffm.study.errors import UsageError


def reproduce(settings: dict[str, str]) -> None:
    from ffm.study.commands.reproduce import reproduce

    folder = Path(os.path.relpath(reproduce(settings)))
    print(f"See {folder / 'notebooks'}, {folder / 'figures'} and {folder / 'data/results'}.")


def claims(settings: dict[str, str]) -> None:
    from ffm.study.claims.ledger import for_terminal
    from ffm.study.files import RESULTS, ROOT, read_result

    parameters.refuse_unknown(settings, ())
    print(for_terminal(read_result(ROOT / RESULTS / "claims.csv")))


def seeds(settings: dict[str, str]) -> None:
    from ffm.study.commands.seeds import check_other_seeds

    parameters.refuse_unknown(settings, ())
    check_other_seeds()


def benchmark(settings: dict[str, str]) -> None:
    from ffm.study.benchmark import scores
    from ffm.study.commands import benchmark as run
    from ffm.study.files import read_result
    from ffm.study.tables import for_reading

    path = run.benchmark(settings)
    rows = read_result(path)
    print(for_reading(scores.scores(rows, list(rows.solver.unique()))).to_string(index=False))
    print(f"The rows are in {os.path.relpath(path)}.")


def solve(settings: dict[str, str]) -> None:
    from ffm.study import files, tables, user_input
    from ffm.study.commands import reproduce

    parameters.refuse_unknown(settings, parameters.defaults(reproduce.find("your_problem")))
    if not {"function", "bounds"} <= settings.keys():
        raise UsageError('give both, as in FUNCTION=model.py:energy BOUNDS="[(-5, 5)] * 3"')
    user_input.check(settings["function"], settings["bounds"])
    folder = reproduce.reproduce(settings | {"notebook": "your_problem"})
    rows = files.read_result(folder / files.RESULTS / "your_problem_runs.csv")
    table = files.read_result(folder / files.RESULTS / "your_problem.csv")
    print(tables.for_reading(table).to_string(index=False))
    print(f"Lowest: f = {rows.fun.min():.10g} at x = {rows.x[rows.fun.idxmin()].replace(';', ',')}")
    print(f"See {os.path.relpath(folder / 'notebooks')} and the figures beside it.")


def html(settings: dict[str, str]) -> None:
    from ffm.study import files
    from ffm.study.commands import site

    parameters.refuse_unknown(settings, ())
    print(f"Open {os.path.relpath(site.build(files.ROOT / 'site'))}.")


COMMANDS = {
    command.__name__: command for command in (reproduce, claims, seeds, benchmark, solve, html)
}


def choose_workers(settings: dict[str, str]) -> None:
    """Where runs are done does not change them, so these two are no notebook's parameters."""
    if "jobs" in settings:
        os.environ["FFM_JOBS"] = str(parameters.parse("jobs", settings.pop("jobs"), 1))
    if address := settings.pop("scheduler", None):
        from ffm.study.parallel import connect

        with connect(address) as client:
            if not client.nthreads():
                raise UsageError(f"SCHEDULER: the scheduler at {address!r} has no workers")
        os.environ["FFM_SCHEDULER"] = address


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m ffm.study")
    parser.add_argument("command", choices=COMMANDS)
    parser.add_argument("settings", nargs="*", metavar="NAME=VALUE")
    parser.add_argument("--from-environment", nargs="*", default=[], metavar="NAME")
    arguments = parser.parse_args()
    pairs = [(name, os.environ.get(name, "")) for name in arguments.from_environment]
    pairs += [setting.partition("=")[::2] for setting in arguments.settings]
    settings = {name.lower(): text for name, text in pairs}
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up as for Ctrl-C
    try:
        choose_workers(settings)
        COMMANDS[arguments.command](settings)
    except UsageError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("error: interrupted")


if __name__ == "__main__":
    main()
