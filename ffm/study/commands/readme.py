"""The README's generated passages, each between <!-- NAME --> and <!-- /NAME -->."""

import re

from ffm.study.files import RESULTS, ROOT

PASSAGE = re.compile(r"(<!-- (\w+) -->\n).*?(<!-- /\2 -->)", re.DOTALL)


def refreshed() -> str:
    def passage(match: re.Match[str]) -> str:
        text = (ROOT / RESULTS / f"readme_{match[2]}.md").read_text(encoding="utf-8")
        return f"{match[1]}{text}{match[3]}"

    return PASSAGE.sub(passage, (ROOT / "README.md").read_text(encoding="utf-8"))
