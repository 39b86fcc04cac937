"""Write the results' numbers and tables into the prose that quotes them."""

import re
from pathlib import Path

import nbformat

from study import files
from study.commands import execute
from study.files import ROOT

NUMBER = re.compile(r'(<span data-number="(\w+)">).*?(</span>)')
TABLE = re.compile(r"(<!-- (\w+) -->).*?(<!-- /\2 -->)", re.DOTALL)


def numbers(*folders: Path) -> dict[str, str]:
    """A later folder's replace an earlier one's."""
    records = [record for folder in folders for record in files.records(folder).values()]
    return {name: text for record in records for name, text in record["numbers"].items()}


def filled_in(text: str, known: dict[str, str]) -> str:
    def fill(match: re.Match[str]) -> str:
        return match[1] + known[match[2]] + match[3] if match[2] in known else match[0]

    return TABLE.sub(fill, NUMBER.sub(fill, text))


def fill_all(output: Path, with_manual: bool) -> None:
    """In the notebooks that a command has run, and perhaps in the README and the manual."""
    known = numbers(ROOT, output)
    for path in output.glob("notebooks/*.ipynb"):
        notebook = execute.read(path)
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                cell.source = filled_in(cell.source, known)
        files.write(path, nbformat.writes(notebook) + "\n")
    for path in [ROOT / "README.md", *ROOT.glob("docs/*.md")] if with_manual else []:
        if (text := filled_in(before := path.read_text("utf-8"), known)) != before:
            files.write(output / path.relative_to(ROOT), text)
