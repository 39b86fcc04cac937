"""The pages in Chromium, and the PDF."""

import re
import shutil
from urllib.parse import unquote

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from ffm.filled import eq6
from ffm.formulas import well
from ffm.problems import PROBLEMS

PHONE = 390


@pytest.fixture(scope="module")
def visit(pages):
    found = map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])
    if not (chromium := next(filter(None, found), None)):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)

        def visit(name, width=1280, **options):
            size = {"width": width, "height": 800}
            page = browser.new_page(viewport=size, offline=True, **options)
            page.goto((pages / f"{name}.html").as_uri())
            return page

        yield visit


def test_every_link_leads_somewhere_and_no_latex_is_left_raw(pages):
    for page in pages.glob("*.html"):
        text = page.read_text("utf-8")
        for address, anchor in re.findall(
            r'(?:href|src)="(?!https:|data:)([^"#]*)#?([^"]*)"', text
        ):
            target = pages / unquote(address) if address else page
            assert target.is_file(), (page.name, address)
            assert not anchor or f'id="{anchor}"' in target.read_text("utf-8"), (page.name, anchor)
        assert not re.search(r"\\[a-z]{3}", re.sub(r"(?s)<(pre|code|script).*?</\1>", "", text))
    downloads = re.findall(
        r'href="([^"]*)" download', (pages / "04_table2.html").read_text("utf-8")
    )
    assert {name.rpartition(".")[2] for name in downloads} == {"pdf", "ipynb", "csv", "tex"}
    assert (pages / "article.pdf").read_bytes().count(b"/Subtype/Image") >= 5


@pytest.mark.parametrize("width", [PHONE, 768, 1024])
def test_no_page_or_figure_is_wider_than_the_window_and_no_number_breaks(visit, pages, width):
    for path in pages.glob("*.html"):
        page = visit(path.stem, width)
        assert page.evaluate("document.documentElement.scrollWidth") <= width, path.name
        edges = page.locator("a.picture img").evaluate_all(
            "all => all.map(i => i.x + i.offsetWidth)"
        )
        assert len(edges) == page.locator("img").count() and max(edges, default=0) <= width
        lines = page.locator(".number").evaluate_all(
            "all => all.map(n => n.getClientRects().length)"
        )
        assert max(lines, default=1) == 1
        page.close()
    assert visit("05_table3", width).locator(".number", has_text="1.2563e-006").count()


def test_on_a_phone_table_2_and_the_options_can_be_read(visit):
    page = visit("04_table2", PHONE)
    for name in ("f*, ours", "x*, ours"):
        heading = page.locator("th", has_text=name)
        box = heading.bounding_box()
        assert box["x"] + box["width"] <= PHONE
    first = heading.locator("xpath=../th[1]")
    heading.evaluate("cell => cell.closest('.wide').scrollLeft = 999")
    assert first.bounding_box()["x"] >= 0
    widths = visit("api", PHONE).locator("table").evaluate_all("all => all.map(t => t.offsetWidth)")
    assert max(widths) <= PHONE


def test_the_sidebar_shows_the_current_page_and_its_sections(visit):
    page = visit("index")
    page.locator("nav a").last.click()
    page.wait_for_load_state()
    assert 0 <= page.locator("nav [aria-current]").bounding_box()["y"] < 780
    page.locator("a[rel=prev]").click()
    assert page.locator("a[rel=next]").count() == 1
    page = visit("api")
    assert page.locator("nav a.section").count() == page.locator("main h2").count() > 3


def test_the_ledger_opens_on_its_verdicts_and_each_leads_to_its_cell(visit):
    page = visit("09_ledger")
    assert page.locator("pre").count() == 0
    page.locator("table a", has_text="refuted").first.click()
    assert page.locator(":target").inner_text() == "Claim 3: Theorem 3"


def test_comments_in_code_have_enough_contrast(visit):
    def luminance(colour):
        parts = np.array(re.findall(r"\d+", colour)[:3], dtype=float) / 255
        linear = np.where(parts < 0.04045, parts / 12.92, ((parts + 0.055) / 1.055) ** 2.4)
        return linear @ [0.2126, 0.7152, 0.0722] + 0.05

    comment = visit("04_table2").locator(".c1").first
    ink = comment.evaluate("c => getComputedStyle(c).color")
    paper = comment.evaluate("c => getComputedStyle(c.closest('pre')).backgroundColor")
    assert luminance(paper) / luminance(ink) >= 4.5


def ending(page, **controls):
    for name, value in controls.items():
        control = page.locator(f"#explorer [name={name}]")
        control.fill(value) if name in ("r", "rho") else control.select_option(value)
    return page.locator("[name=ending]").inner_text()


def test_the_live_figure_says_what_it_draws(visit):
    page = visit("index")
    assert "escapes: it ends in the lower region, at 0.1833" in ending(page)
    assert "left, a descent steps over the minimum of P" in ending(page, steps="free")
    assert "no minimum to stop it" in ending(page, term="0")
    for r in ("-1", "0", "3"):
        assert "enters the lower region but leaves it" in ending(page, problem="3", term="1", r=r)
    assert "escapes" in ending(page, term="-1")
    assert visit("index", java_script_enabled=False).locator("#explorer-still img").is_visible()


@pytest.mark.parametrize(("problem", "x"), [("1", [-1.3]), ("3", [0.1, 0.2])])
def test_the_live_figure_s_p_is_the_package_s(visit, problem, x):
    page, f = visit("index"), PROBLEMS[problem]
    for term, formula in {"1": eq6, "-1": well}.items():
        ending(page, problem=problem, term=term, r="1", rho="4")
        star, value = page.evaluate("x => [explorer.model.star, explorer.model.P(x)]", x)
        assert value == pytest.approx(formula(np.array(x), f(x), np.array(star), f(star), 10, 4))
