"""Every page, loaded once at a phone's width with no network, and looked at in light and dark."""

from pathlib import Path

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect
from sphinx_external_toc.parsing import parse_toc_yaml

from mccourse.serve import serving
from support import CHAPTERS, ROOT, SITE

AUDIT_SCRIPT = Path(__file__).with_name("audit.js").read_text("utf-8")
CHAPTER_PAGES = [chapter.removesuffix(".md") for chapter in CHAPTERS]
OTHER_PAGES = [page for page in parse_toc_yaml(ROOT / "_toc.yml") if page not in CHAPTER_PAGES]


def faults_of(page):
    """This leaves the page thinned and dark, so it comes last in a test."""
    page.evaluate(f"() => {{ {AXE_SCRIPT}\n{AUDIT_SCRIPT} }}")
    page.evaluate("audit.unfold()")
    faults = page.evaluate("audit.content()")
    page.evaluate("audit.thin()")
    faults += page.evaluate("audit.otherRules()")
    faults += [f"light: {fault}" for fault in page.evaluate("audit.contrast()")]
    page.emulate_media(color_scheme="dark")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    faults += [f"dark: {fault}" for fault in page.evaluate("audit.contrast()")]
    return faults + page.evaluate("audit.figures()") + page.faults


def move_slider(box):
    slider, picture = box.locator("input[type=range]"), box.locator("img:visible")
    frames = box.locator("img").evaluate_all("frames => frames.map(frame => frame.dataset.value)")
    pictures = box.locator("img").evaluate_all("frames => new Set(frames.map(f => f.src)).size")
    assert pictures == len(frames)
    for key, frame in (("End", -1), ("Home", 0), ("ArrowRight", 1)):
        slider.press(key)
        assert picture.get_attribute("data-value") == frames[frame]
    size = slider.bounding_box()
    slider.click(position={"x": size["width"] - 2, "y": size["height"] / 2})
    assert picture.get_attribute("data-value") == frames[-1]
    expect(box.locator("output")).to_have_text(frames[-1])


@pytest.fixture
def other_server():
    with serving(SITE) as address:
        yield address


# Two classes, so that two workers can share the pages.
class TestChapters:
    @pytest.mark.parametrize("name", CHAPTER_PAGES)
    def test_it_is_sound_and_its_sliders_move(self, name, open_on_phone):
        page = open_on_phone(f"{name}.html")
        boxes = page.locator(".explore").all()
        assert len(boxes) == (ROOT / f"{name}.md").read_text("utf-8").count("explore(")
        for box in boxes:
            move_slider(box)
        assert page.locator("article mjx-container").count() > 0
        assert faults_of(page) == []


class TestOtherPages:
    @pytest.mark.parametrize("name", OTHER_PAGES)
    def test_it_is_sound(self, name, open_on_phone):
        assert faults_of(open_on_phone(f"{name}.html")) == []

    def test_search_results_are_sound(self, open_on_phone):
        page = open_on_phone("search.html?q=alias")
        page.get_by_text("Search finished").wait_for()
        page.locator("#search-results .context").first.wait_for()
        assert faults_of(page) == []

    def test_the_audit_finds_each_kind_of_fault(self, open_on_phone, other_server):
        empty = "data:image/svg+xml,<svg xmlns='http://www.w3.org/2000/svg' width='9' height='9'/>"
        planted = {
            "MathJax error": r'<p class="math">\(\nonsense\)</p>',
            "stray dollar": "<p>$x</p>",
            "broken image": '<img alt="Lost" src="lost.png">',
            "lost": '<img alt="Lost too" src="lost-too.png">',
            "outside request": f'<img alt="Foreign" src="{other_server}picture.png">',
            "script error": '<img alt="Faulty" src="faulty.png" onerror="nonsense()">',
            "scrolls sideways": '<p style="position: absolute; width: 900px">Wide</p>',
            "light: color-contrast": '<details><pre><span class="x" style="color: #ddd">Pale',
            "dark: color-contrast": '<p style="color: #333">Dim</p>',
            "scrollable-region": '<p style="overflow: auto; height: 9px">A<br>B<br>C</p>',
            "illegible figure": f'<img alt="Transparent" src="{empty}">',
        }
        page = open_on_phone("exercises/weibull.html")
        for html in planted.values():
            page.locator("h1:visible").evaluate(
                "(title, html) => title.insertAdjacentHTML('afterend', html)", html
            )
        page.evaluate("MathJax.typesetPromise()")
        faults = faults_of(page)
        assert [kind for kind in planted if not any(f.startswith(kind) for f in faults)] == []
