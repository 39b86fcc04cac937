"""`make pdf`: the article without its code, by way of pandoc and Typst, which come as wheels."""

import base64
import re
import tempfile
from pathlib import Path

import pypandoc
import typst

from study import files
from study.commands import execute, settings

# The PDF travels alone, so a link to a file of the project becomes its words.
LOCAL_LINK = re.compile(r"(?<![!\\])\[([^\[\]]+)\]\((?!https?:)[^)]+\)")
POINTER = re.compile(r" \(\[[\w ]+\]\([^)]+\)\)")  # one that is only an aside goes altogether
PICTURE = re.compile(r"#box\((image\(.+\))\)\n\n(.+)")  # and its caption, as pandoc writes them
STYLE = files.WEB / "article.typ"


def pdf() -> None:
    settings.read({}, with_workers=False)
    print(f"Open {build(files.SITE / 'article.pdf')}")


def build(target: Path) -> Path:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        text = LOCAL_LINK.sub(r"\1", POINTER.sub("", _markdown(folder)))
        body = pypandoc.convert_text(text, "typst", "gfm+tex_math_dollars", ["--wrap=none"])
        body = PICTURE.sub(r"#picture(\1)[\2]", body)
        files.write(folder / "article.typ", STYLE.read_text(encoding="utf-8") + body)
        # Its own fonts alone, so that every machine sets the same pages.
        files.write(target, typst.compile(folder / "article.typ", ignore_system_fonts=True))
    return target


def _markdown(folder: Path) -> str:
    """The prose and the outputs. Pictures are written to `folder`."""
    parts: list[str] = []
    for cell in execute.executed(execute.find("article")):
        if cell.cell_type == "markdown":
            parts.append(cell.source)
        for data in (output.get("data", {}) for output in cell.get("outputs", ())):
            if "image/png" in data:
                files.write(
                    folder / (name := f"{len(parts)}.png"), base64.b64decode(data["image/png"])
                )
                parts.append(f"![]({name})")
            else:
                parts.append(data.get("text/markdown", ""))
    return "\n\n".join(parts)
