"""Numbers in prose. Each stands in a <span data-number="NAME">, refilled from the results."""

import html
import re
from collections.abc import Mapping
from pathlib import Path

from ffm.study.output.files import RESULTS, read_as_text

SPAN = re.compile(r'(<span data-number="(\w+)">).*?(</span>)')


def file_of(notebook: str) -> str:
    return f"{RESULTS}/quoted_{notebook.partition('_')[2]}.csv"


def read(path: Path) -> dict[str, str]:
    table = read_as_text(path)
    return dict(zip(table.name, table.text, strict=True))


def fill(prose: str, numbers: Mapping[str, str]) -> str:
    return SPAN.sub(lambda span: span[1] + html.escape(numbers[span[2]]) + span[3], prose)
