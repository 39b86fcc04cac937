"""The commands behind the Makefile: python -m ffm.study COMMAND [NAME=VALUE ...]."""

import argparse
import os
import signal
import sys
from pathlib import Path

from ffm.study import parameters
from ffm.study.parameters import UsageError


def reproduce(settings: dict[str, str]) -> None:
    from ffm.study.reproduce import reproduce

    folder = Path(os.path.relpath(reproduce(settings)))
    print(f"See {folder / 'notebooks'}, {folder / 'figures'} and {folder / 'data/results'}.")


def claims(settings: dict[str, str]) -> None:
    from ffm.study.claims.ledger import for_terminal
    from ffm.study.files import RESULTS, ROOT, read_result

    parameters.refuse_unknown(settings, ())
    print(for_terminal(read_result(ROOT / RESULTS / "claims.csv")))


def seeds(settings: dict[str, str]) -> None:
    from ffm.study.seeds import check_other_seeds

    parameters.refuse_unknown(settings, ())
    check_other_seeds()


def benchmark(settings: dict[str, str]) -> None:
    from ffm.study.benchmark import run, scores
    from ffm.study.files import read_result
    from ffm.study.tables import for_reading

    path = run.benchmark(settings)
    rows = read_result(path)
    print(for_reading(scores.scores(rows, list(rows.solver.unique()))).to_string(index=False))
    print(f"The rows are in {os.path.relpath(path)}.")


COMMANDS = {command.__name__: command for command in (reproduce, claims, seeds, benchmark)}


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
        # Where the runs are done does not change them, so this is no notebook parameter.
        if "jobs" in settings:
            os.environ["FFM_JOBS"] = str(parameters.parse("jobs", settings.pop("jobs"), 1))
        COMMANDS[arguments.command](settings)
    except UsageError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("error: interrupted")


if __name__ == "__main__":
    main()
