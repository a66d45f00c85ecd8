"""The built book as a reader uses it, with no kernel and no network."""

import io
import json

import nbformat
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from support import ROOT

CHAPTER = "chapters/sampling/inverse-transform.html"
PHONE = 375


def test_figures_and_sliders_look_the_same_in_dark_mode(site, open_page):
    page = open_page(site, CHAPTER)
    page.evaluate("MathJax.startup.promise")
    figures = [page.locator(f"{box} > img:visible").first for box in (".cell_output", ".explore")]

    def brightness(element):
        pixels = np.array(Image.open(io.BytesIO(element.screenshot())).convert("L"), dtype=float)
        return pixels[4:-4, 4:-4]  # the corners are rounded

    light = [brightness(figure) for figure in figures]
    page.emulate_media(color_scheme="dark")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    for figure, before in zip(figures, light, strict=True):
        assert before.min() < 50 and np.median(before) == 255
        assert np.abs(brightness(figure) - before).mean() < 1
    assert np.median(brightness(page.locator(".explore-control").first)) < 50  # no pale frame


def test_search_finds_a_chapter(site, open_page):
    page = open_page(site, "index.html")
    page.locator(".search-button__button:visible").first.click()
    page.keyboard.type("alias")
    page.keyboard.press("Enter")
    page.locator("#search-results a[href*='sampling/inverse-transform']").first.click()
    expect(page.locator("article h1")).to_contain_text("The inverse transform")


def test_the_phone_menu_opens_and_leads_somewhere(site, open_page):
    page = open_page(site, "index.html", PHONE)
    link = page.locator("nav.bd-links a", has_text="The Weibull distribution")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").click()
    link.click()
    expect(page.locator("article h1")).to_contain_text("Weibull")


@pytest.mark.parametrize("path", [CHAPTER, "exercises/weibull.html"])
def test_the_download_button_gives_a_notebook(path, site, open_page):
    page = open_page(site, path)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download notebook", exact=True).click()
    assert download.value.suggested_filename == (ROOT / path).stem + ".ipynb"
    nbformat.validate(json.loads(download.value.path().read_bytes()))


def test_no_line_begins_with_the_punctuation_after_a_formula(open_on_phone):
    page = open_on_phone("chapters/sampling/uniform-numbers.html")
    stranded = """formulas => formulas.map(formula => {
        const text = formula.nextSibling, mark = new Range();
        if (!/^[.,]/.test(text?.data ?? "")) return null;
        mark.setStart(text, 0); mark.setEnd(text, 1);
        return mark.getBoundingClientRect().left < formula.getBoundingClientRect().left;
    }).filter(result => result !== null)"""
    results = page.locator("article span.math").evaluate_all(stranded)
    assert len(results) > 50
    assert not any(results)
