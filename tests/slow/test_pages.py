"""`make html` and `make pdf`."""

import re
from html.parser import HTMLParser

from ffm.study.commands import pdf, site


def test_the_pdf_has_the_article_s_figures_and_none_of_its_code(tmp_path):
    content = pdf.build(tmp_path / "article.pdf").read_bytes()
    assert content.startswith(b"%PDF")
    assert len(re.findall(rb"/Subtype ?/Image", content)) >= 8
    assert "nb.figure" not in pdf._markdown(tmp_path)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.ids, self.links, self.tags = set(), [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.ids |= {value for name, value in attrs if name == "id"}
        self.links += [v for name, v in attrs if name in ("href", "src") and v[:5] != "data:"]


def test_the_site_opens_on_the_article_and_every_link_leads_somewhere(tmp_path):
    assert "<title>A new filled function, replicated</title>" in site.build(tmp_path).read_text(
        "utf-8"
    )
    pages = {path.name: Page(path) for path in tmp_path.glob("*.html")}
    assert {"math", "table", "img"} <= set(pages["01_filled_function.html"].tags)
    for name, page in pages.items():
        assert not re.search(r"\$|>\\[a-zA-Z]+<", (tmp_path / name).read_text("utf-8")), name
        for target, _, anchor in (link.partition("#") for link in page.links):
            assert (tmp_path / (target or name)).is_file()
            assert not anchor or anchor in pages[target or name].ids
