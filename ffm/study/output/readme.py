"""Quoted numbers, and generated passages between <!-- NAME --> and <!-- /NAME -->, in the docs."""

import re

from ffm.study.output import quoting
from ffm.study.output.files import RESULTS, ROOT, read_text

PASSAGE = re.compile(r"(<!-- (\w+) -->\n).*?(<!-- /\2 -->)", re.DOTALL)
PAGES = ("README.md", "docs/benchmark.md")


def refreshed(page: str = "README.md") -> str:
    def passage(match: re.Match[str]) -> str:
        path = ROOT / RESULTS / f"readme_{match[2]}.md"
        command = "make benchmark" if match[2] != "verdicts" else "make reproduce"
        text = read_text(path) if path.exists() else f"Not yet run: use `{command}`.\n"
        return f"{match[1]}{text}{match[3]}"

    text = PASSAGE.sub(passage, read_text(ROOT / page))
    quoted = ROOT / quoting.file_of("00_article")
    return quoting.fill(text, quoting.read(quoted)) if quoted.exists() else text
