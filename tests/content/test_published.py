"""The files of the built site."""

import html
import json
import posixpath
import re
import zipfile
from urllib.parse import unquote, urlsplit

import pytest
from sphinx_external_toc.parsing import parse_toc_yaml

from support import CHAPTERS, EXERCISES, ROOT, SITE, contents, leaks, secret_lines


@pytest.fixture(scope="module")
def files():
    assert (SITE / "index.html").exists(), "run `mccourse build` first"
    return {name: data for name, data in contents(SITE).items() if not name.startswith("_static/")}


def test_no_solution_is_in_a_page_a_source_or_the_package(files):
    [package] = SITE.glob("_downloads/*.whl")
    with zipfile.ZipFile(package) as wheel:
        assert leaks(files | {name: wheel.read(name) for name in wheel.namelist()}) == {}
    assert package.name in (ROOT / "index.md").read_text("utf-8")


def test_no_solution_is_in_the_search_index(files):
    index = json.loads(files["searchindex.js"].removeprefix(b"Search.setIndex(")[:-1])
    sources = b"".join(data for name, data in files.items() if name.startswith("_sources/"))
    names = set(re.findall(r"[a-z]+_[a-z_]+", "\n".join(secret_lines())))
    secret_names = {name for name in names if name.encode() not in sources}
    assert len(secret_names) > 5
    assert secret_names.isdisjoint(index["terms"])
    assert not any("solutions" in page for page in index["docnames"])


def test_every_notebook_can_be_downloaded_and_installs_first(files):
    pages = [chapter.removesuffix(".md") for chapter in CHAPTERS]
    for page in pages + [f"exercises/{name}" for name in EXERCISES]:
        cells = json.loads(files[f"_sources/{page}.ipynb"])["cells"]
        installs = ["%pip install" in "".join(c["source"]) for c in cells if "outputs" in c]
        assert installs[0] and sum(installs) == 1, page


def test_exercises_are_shown_unexecuted(files):
    for name in EXERCISES:
        page = files[f"exercises/{name}.html"]
        assert b"YOUR CODE HERE" in page
        assert b"cell_output docutils" not in page


def broken_links(pages, exists):
    """`pages` maps names to HTML. The empty fragment, as in href="#", is the top of any page."""
    anchors = {name: {"", *re.findall(r' id="([^"]+)"', text)} for name, text in pages.items()}
    broken = []
    for name, text in pages.items():
        for link in set(re.findall(r' (?:href|src)="(?!\w+:)([^"]+)"', text)):
            address = urlsplit(html.unescape(link))
            beside = posixpath.join(posixpath.dirname(name), unquote(address.path))
            target = posixpath.normpath(beside) if address.path else name
            if not exists(target) or unquote(address.fragment) not in anchors.get(target, {""}):
                broken.append((name, link))
    return sorted(broken)


def test_every_local_link_has_its_file_and_its_anchor(files):
    pages = {name: data.decode() for name, data in files.items() if name.endswith(".html")}
    assert broken_links(pages, lambda name: (SITE / name).is_file()) == []


def test_the_search_for_broken_links_finds_them():
    links = ["#", "#gone", "../b.html#here", "../b.html#gone", "b.html", "https://example.invalid"]
    pages = {
        "in/a.html": "".join(f'<a href="{link}">' for link in links),
        "b.html": '<p id="here">',
    }
    broken = [link for _, link in broken_links(pages, pages.__contains__)]
    assert broken == ["#gone", "../b.html#gone", "b.html"]


def test_every_page_is_one_that_the_browser_tests_visit(files):
    pages = {name.removesuffix(".html") for name in files if name.endswith(".html")}
    assert pages == {*parse_toc_yaml(ROOT / "_toc.yml"), "search"}


def test_no_page_is_heavier_than_two_megabytes(files):
    for name, data in files.items():
        if name.endswith(".html"):
            images = set(re.findall(rb'src="[./]*(_images/[^"]+)"', data))
            assert len(data) + sum(len(files[image.decode()]) for image in images) < 2e6, name
