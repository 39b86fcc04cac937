"""`make html`: the committed notebooks and the manual, as linked pages that need no network."""

import base64
import re
import shutil
from functools import cache
from html import escape, unescape
from pathlib import Path
from string import Template
from typing import Any
from urllib.parse import unquote

from latex2mathml.converter import convert as to_mathml
from nbconvert.filters import highlight, markdown2html_mistune
from pygments.formatters import HtmlFormatter

from study import files
from study.commands import execute, settings
from study.commands.explorer import explorer
from study.files import RESULTS, ROOT, SITE, WEB

# Code comes first, so that a dollar sign inside it is passed over.
CODE = r"(?P<fence>`+|~~~+)(?!`).+?(?<!`)(?P=fence)(?!`)|\\\$"
MATHS = re.compile(CODE + r"|\$\$(?P<block>.+?)\$\$|\$(?P<inline>[^$`]+?)\$", re.DOTALL)
PAGE_LINK = re.compile(r'href="(?!https?:)(?:[^"#]*/)?([^"#/]+)\.(?:ipynb|md)(#[^"]*)?"')
# An anchor keeps its capitals in JupyterLab and loses them on git hosts. Here both kinds must work.
ANCHOR = re.compile(r'(?:(?<=<h\d id=")|(?<=href=")#|(?<=\.html)#)[^"]*')
NUMBER = r"[-−+]?\d[\d,.]*(?:e[-+]?\d+)?%?"
UNBROKEN = re.compile(rf"<[^>]*>|&\w+;|(\({NUMBER}; {NUMBER}\)|{NUMBER})")


def html() -> None:
    settings.read({}, with_workers=False)
    pages = {path.stem: _notebook(path) for path in execute.notebooks()}
    for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "CHANGELOG.md"):
        pages[path.stem] = prose(path.read_text("utf-8"))
    titles = {name: re.findall(r"<h1.*?>(.*?)</h1>", body)[0] for name, body in pages.items()}
    template = Template((WEB / "page.html").read_text("utf-8"))
    for name, body in pages.items():
        links = {"contents": _contents(titles, name, body), "turn": _neighbours(titles, name)}
        files.write(
            SITE / f"{name}.html", template.substitute(links, title=titles[name], body=body)
        )
    colours = HtmlFormatter(style="xcode").get_style_defs(".highlight")
    files.write(SITE / "page.css", f"{colours}\n{(WEB / 'page.css').read_text('utf-8')}")
    for path in [*WEB.glob("*.js"), *execute.notebooks()]:
        shutil.copy(path, SITE)
    for folder in ("figures", RESULTS):
        shutil.copytree(ROOT / folder, SITE / folder, dirs_exist_ok=True)
    print(f"Open {shutil.copy(SITE / '00_article.html', SITE / 'index.html')}")


def prose(text: str) -> str:
    """Markdown to HTML. Maths becomes MathML, which needs no script and no network."""
    formulas: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        if match.lastgroup not in ("block", "inline"):
            return match[0]
        formulas.append(to_mathml(match[match.lastgroup], display=match.lastgroup))
        return "\ue000"  # a private character

    page = markdown2html_mistune(MATHS.sub(set_aside, text))
    page = re.sub(r"<td.*?</td>", _with_unbroken_numbers, page)
    page = re.sub("\ue000", lambda _: formulas.pop(0), page)
    page = re.sub("<mi>(?=sin|cos|ln|arctan|min)", '<mi class="named">', page)
    page = re.sub(r'<a class="anchor-link".*?</a>', "", page)
    page = re.sub(r"(?s)<table>.*?</table>", r'<div class="wide">\g<0></div>', page)
    page = re.sub(r'<img src="(.*?)" alt="(.*?)".*?>', lambda m: _picture(m[1], m[2]), page)
    page = PAGE_LINK.sub(r'href="\1.html\2"', page).replace('href="../data/', 'href="data/')
    # A heading and a link to it escape different characters.
    return ANCHOR.sub(lambda match: escape(unquote(unescape(match[0])).lower()), page)


def _with_unbroken_numbers(cell: re.Match[str]) -> str:
    return UNBROKEN.sub(lambda m: f'<span class="number">{m[1]}</span>' if m[1] else m[0], cell[0])


def _picture(address: str, description: str) -> str:
    image = f'<img src="{address}" alt="{description}">'
    return f'<a class="picture" href="{address}">{image}<small>Enlarge</small></a>'


def _notebook(path: Path) -> str:
    parts = []
    for cell in execute.executed(path):
        tags = cell.metadata.get("tags", ())
        if cell.cell_type == "markdown":
            parts.append(prose(cell.source))
            continue
        if "hidden" not in tags:
            parts.append(highlight.Highlight2HTML(pygments_lexer="python")(cell.source))
        shown = "\n".join(map(_output, cell.outputs))
        parts.append(explorer(shown) if "explorer" in tags else shown)
    saved = files.records(ROOT).get(path.stem, {}).get("files", [])
    downloads = ["article.pdf", path.name, *(name for name in saved if name.startswith(RESULTS))]
    links = (f'<a href="{name}" download>{Path(name).name}</a>' for name in downloads)
    return "\n".join([*parts, f'<p class="downloads">Download: {", ".join(links)}</p>'])


def _output(output: Any) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        address = _addresses().get(base64.b64decode(data["image/png"]))
        return _picture(
            address or f"data:image/png;base64,{data['image/png']}", escape(data["text/plain"])
        )
    if "text/markdown" in data:
        return prose(data["text/markdown"])
    return f"<pre>{escape(data.get('text/plain') or output.get('text', ''))}</pre>"


@cache
def _addresses() -> dict[bytes, str]:
    return {path.read_bytes(): f"figures/{path.name}" for path in ROOT.glob("figures/*.png")}


def _contents(titles: dict[str, str], current: str, body: str) -> str:
    links = []
    for name, title in titles.items():
        links += {"00_article": ["<b>The replication</b>"], "README": ["<b>The manual</b>"]}.get(
            name, []
        )
        links.append(f'<a href="{name}.html"{" aria-current" * (name == current)}>{title}</a>')
        sections = re.findall(r'<h2 id="(.*?)">(.*?)</h2>', body) if name == current else []
        links += [f'<a class="section" href="#{anchor}">{words}</a>' for anchor, words in sections]
    return "\n".join(links)


def _neighbours(titles: dict[str, str], current: str) -> str:
    names = ["", *titles, ""]
    around = {"prev": names[names.index(current) - 1], "next": names[names.index(current) + 1]}
    words = {"prev": "Previous", "next": "Next"}
    return "".join(
        f'<a rel="{way}" href="{name}.html">{words[way]}: {titles[name]}</a>'
        for way, name in around.items()
        if name
    )
