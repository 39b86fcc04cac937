"""Settings such as RUNS=5, read from the environment as the types of their defaults."""

import math
import os
from typing import Any

from study.files import UsageError
from study.workers import workers

OF_THE_WORKERS = {"jobs": 1, "scheduler": ""}
MOST_RUNS = 100_000
LEAST = {"seed": 0}  # any other whole number begins at 1


def read(defaults: dict[str, Any], with_workers: bool = True) -> dict[str, Any]:
    """Those that are set. JOBS and SCHEDULER change no result, and go to the workers instead."""
    known = defaults | (OF_THE_WORKERS if with_workers else {})
    names = [name.upper() for name in known]
    for name in set(os.environ.get("FFM_TYPED", "").split()) - set(names):
        raise UsageError(f"{name} is not a setting here. It takes: {', '.join(names) or 'none'}")
    texts = {name: text for name in known if (text := os.environ.get(name.upper(), "").strip())}
    settings = {name: _parse(name, text, known[name]) for name, text in texts.items()}
    if texts:
        print("Settings:", *(f"{name.upper()}={text}" for name, text in texts.items()), flush=True)
    for name in OF_THE_WORKERS.keys() & settings.keys():
        os.environ[f"FFM_{name.upper()}"] = str(settings.pop(name))
    if "scheduler" in texts:
        with workers():  # fail now if nobody answers
            pass
    return settings


def _parse(name: str, text: str, default: Any) -> Any:
    if isinstance(default, str):
        return text
    if isinstance(default, list):
        return [_parse(name, item, default[0]) for item in text.strip("[]").split(",")]
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not isinstance(default, int):
        if not 0 < number < math.inf:
            raise UsageError(f"{name.upper()} must be a positive number, not {text!r}")
        return number
    least = LEAST.get(name, 1)
    if not (number.is_integer() and number >= least):
        raise UsageError(f"{name.upper()} must be a whole number from {least} up, not {text!r}")
    if name == "runs" and number > MOST_RUNS:
        raise UsageError(f"RUNS must be at most {MOST_RUNS:,}, not {text}")
    return int(text) if text.isdecimal() else int(number)
