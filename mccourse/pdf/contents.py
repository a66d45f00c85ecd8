"""The book's parts, pages and sections, in the order of the site's menu."""

from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from bs4 import BeautifulSoup, Tag

from mccourse.pdf.articles import printable_article

FRONT_PAGE = "index.html"
_FRONT_TITLE = "Preface"  # on the site it bears the book's title, which here has its own page


@dataclass(frozen=True)
class Heading:
    text: str
    anchor: str


@dataclass(frozen=True)
class Page:
    heading: Heading
    sections: list[Heading]
    html: str
    is_chapter: bool
    is_nested: bool


@dataclass(frozen=True)
class Part:
    title: str  # empty for pages that belong to no part
    pages: list[Page]


def read_parts(site: Path) -> list[Part]:
    """Read every page that the menu lists."""
    front = _parse(site / FRONT_PAGE)
    lists = front.select("nav.bd-links ul.bd-sidenav:not(.bd-sidenav__home-link)")
    menus = [(_caption(menu), menu.select("a.internal")) for menu in lists]
    numbers = {FRONT_PAGE: 0}
    for _, links in menus:
        for link in links:
            numbers[_path(link)] = len(numbers)

    def read(path: str, title: str, is_nested: bool) -> Page:
        article = printable_article(_parse(site / path), path, numbers)
        if path == FRONT_PAGE and article.h1:
            article.h1.string = title
        sections = [
            Heading(_text(heading), str(heading["id"])) for heading in article.select("h2[id]")
        ]
        opening = Heading(title, str(article["id"]))
        return Page(opening, sections, str(article), path.startswith("chapters/"), is_nested)

    parts = [Part("", [read(FRONT_PAGE, _FRONT_TITLE, False)])]
    for caption, links in menus:
        pages = [read(_path(a), _text(a), len(a.find_parents("li")) > 1) for a in links]
        if pages:
            parts.append(Part(caption, pages))
    return parts


def _parse(path: Path) -> BeautifulSoup:
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def _caption(menu: Tag) -> str:
    before = menu.find_previous_sibling()
    return _text(before) if before is not None and before.name == "p" else ""


def _path(link: Tag) -> str:
    return unquote(str(link["href"]))


def _text(element: Tag) -> str:
    return " ".join(element.get_text().split())
