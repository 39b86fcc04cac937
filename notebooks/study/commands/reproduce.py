"""The commands that run notebooks and report their verdicts."""

import os
import textwrap
from pathlib import Path
from typing import Any

import ffm
from study import user_input
from study.claims import CLAIMS, ledger
from study.commands import execute, quoting, settings, workspace
from study.files import RESULTS, ROOT, UsageError

OTHER_SEEDS = (1, 2, 3)


def reproduce() -> None:
    """With any setting the results go to scratch/, and never over the committed ones."""
    word = os.environ.get("NOTEBOOK", "").strip()
    paths = [execute.find(word)] if word else execute.notebooks()
    if not (ROOT / RESULTS / "benchmark_runs.csv").exists():
        print("Leaving out the benchmark's notebook, which needs `make benchmark`.")
        paths = [path for path in paths if "benchmark" not in path.stem]
    # The notebooks for a user's own functions take settings only when they are named.
    settable = [path for path in paths if word or "your" not in path.stem]
    known = {name: value for path in settable for name, value in execute.defaults(path).items()}
    given = settings.read(known | {"notebook": ""})
    before, folder = _verdicts(ROOT), workspace.folder_for("reproduce", given)
    run(paths, given, folder.name, destination := folder if given else ROOT)
    print(f"The notebooks, figures and data/results are in {destination}.")
    after = _verdicts(destination)
    for number in after:
        if given or before.get(number) != after[number]:
            _print_change(number, before.get(number), after[number])
    moved = [str(k) for k in after if k in before and before[k]["verdict"] != after[k]["verdict"]]
    print(f"Verdicts that changed: {', '.join(moved) or 'none'}.")


def run(paths: list[Path], given: dict[str, Any], name: str, destination: Path) -> None:
    with workspace.publishing(name, destination) as output:
        execute.run_all(paths, given)
        quoting.fill_all(output, with_manual=destination == ROOT)


def claims() -> None:
    settings.read({}, with_workers=False)
    if not (verdicts := _verdicts(ROOT)):
        raise UsageError("there are no results: run `make reproduce`")
    for number, entry in verdicts.items():
        print(_wrapped(f"{number}. {entry['claim']}", ""), _described("", entry), sep="\n")


def seeds() -> None:
    settings.read({})
    committed = _verdicts(ROOT)
    paths = [execute.find(name) for name in {entry["notebook"] for entry in committed.values()}]
    for seed in OTHER_SEEDS:
        folder = workspace.folder_for("seeds", {"seed": seed})
        run(paths, {"seed": seed}, folder.name, folder)
        found = _verdicts(folder)
        moved = [k for k, entry in committed.items() if found[k]["verdict"] != entry["verdict"]]
        print(f"Seed {seed} moves {len(moved)} of {len(committed)} verdicts.", flush=True)
        for number in moved:
            _print_change(number, committed[number], found[number])


def compare() -> None:
    path = execute.find("your_filled_function")
    given = settings.read(execute.defaults(path))
    for name, P in user_input.load_functions((execute.defaults(path) | given)["filled"]).items():
        try:  # `minimize` checks P's arguments, so a mistake shows before the notebook starts
            ffm.minimize(sum, [(0, 1)], method="paper", filled=P, maxfun=1)
        except TypeError as error:
            raise UsageError(f"{name}: {error}") from None
    folder = workspace.folder_for("compare", given)
    run([path], given, folder.name, folder)
    print(quoting.numbers(folder)["your_sentences"])
    print(f"The notebook, its figures and data/results/your_filled.tex are in {folder}.")


def _verdicts(folder: Path) -> dict[int, Any]:
    return {entry["number"]: entry for entry in ledger(folder).to_dict("records")}


def _print_change(number: int, before: Any, after: Any) -> None:
    print(_wrapped(f"{number}. {CLAIMS[number][1]}", ""))
    if before:
        print(_described("Before, ", before))
    print(_described("Now, ", after))


def _described(when: str, entry: Any) -> str:
    return _wrapped(f"{when}{entry['verdict']}: {entry['found']}", "    ")


def _wrapped(text: str, indent: str) -> str:
    return textwrap.fill(text, 100, initial_indent=indent, subsequent_indent=f"{indent}  ")
