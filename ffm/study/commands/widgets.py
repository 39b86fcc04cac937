"""The two figures that move: their HTML, with the data that their scripts in web/ need."""

import json
from pathlib import Path
from string import Template
from typing import Any

from scipy.signal import argrelmin

from ffm.study import tables
from ffm.study.output import files
from ffm.study.readings.design import REPLAYED
from ffm.study.readings.reading import CHOICES, GO_ON, QUESTIONS, in_words
from ffm.study.sections import controls, line
from ffm.study.sections.readings import FINGERPRINTS
from ffm.study.sections.theorems import CAMEL, SIDE_MINIMISER

WEB = Path(__file__).with_name("web")
SEARCHES = {"the method": "success"} | controls.NAMES
SETS = {"": "the paper's problems of up to ten variables", "twenty_": controls.TWENTY_MORE}
LABELS = {"none": "no samples", "inf": "free", "1": "fixed", "10": "tenfold a cycle"}


def explorer(still: str) -> str:
    """Its script hides the still figure."""
    on_line = [[line.minimiser_near(x)] for x in line.GRID[argrelmin(line.VALUES)]]
    in_plane = [(side * SIDE_MINIMISER).tolist() for side in (-1, 0, 1)]
    problems = {
        "1": {"box": line.PROBLEM.bounds[0], "minima": on_line, "first": 2, "r": 4},
        "3": {"box": CAMEL.bounds[0], "minima": in_plane, "first": 2, "r": 100},
    }
    return f'<div id="explorer-still">{still}</div>\n{_filled_in("explorer", problems)}'


def readings(still: str) -> str:
    """It follows the still figure, which shows all the readings at once."""
    folder = files.ROOT / files.RESULTS
    if not (folder / "readings.csv").exists():
        return f"{still}<p>The screen is not yet run: use <code>make readings</code>.</p>"
    replays = files.read_result(folder / "readings_replays.csv")
    failed = replays[~(replays.replays_conventional & replays.replays_ruls)]
    data = {
        "choices": {name: _choice(name) for name in CHOICES},
        "readings": list(
            map(_reading, files.read_result(folder / "readings.csv").to_dict("records"))
        ),
        # The examples are too short for B to matter, so one was tried for both.
        "unreplayed": [
            {name: _text(row[name]) for name in REPLAYED} | {"no_lower": no_lower}
            for row in failed.to_dict("records")
            for no_lower in (GO_ON if row["no_lower"] in GO_ON else ["stop"])
        ],
    }
    return still + _filled_in("readings", data)


def _choice(name: str) -> dict[str, Any]:
    answers = {_text(answer): answer for answer in CHOICES[name]}
    return {
        "question": QUESTIONS[name][0].upper() + QUESTIONS[name][1:],
        "answers": list(answers),
        "labels": {text: LABELS.get(text, text) for text in answers},
        "phrases": {text: in_words(name, answer) for text, answer in answers.items()},
    }


def _reading(row: dict[str, Any]) -> dict[str, Any]:
    def rate(column: str) -> dict[str, Any]:
        measure = {column + end: row[column + end] for end in ("", "_low", "_high")}
        ends = dict(zip(("value", "low", "high"), measure.values(), strict=True))
        return ends | {"text": tables.cell(measure)}

    return {
        "answers": {name: _text(row[name]) for name in CHOICES},
        "fingerprints": {words: row[name] for name, words in FINGERPRINTS.items()},
        "tables": [
            {
                "caption": f"Success on {words}, in {row[f'{prefix}runs']} runs",
                "rows": [{"search": k} | rate(f"{prefix}{v}_rate") for k, v in SEARCHES.items()],
            }
            for prefix, words in SETS.items()
        ],
    }


def _text(answer: Any) -> str:
    return answer if isinstance(answer, str) else f"{answer:g}"


def _filled_in(name: str, data: Any) -> str:
    """The data are in the page, since one opened from a file may fetch nothing."""
    text = json.dumps(data, allow_nan=False).replace("<", "\\u003c")
    return Template((WEB / f"{name}.html").read_text(encoding="utf-8")).substitute(data=text)
