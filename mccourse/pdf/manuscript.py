"""Join a title page, the contents and every page of the site into one document."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import yaml
from jinja2 import Environment, PackageLoader, StrictUndefined

from mccourse.pdf.contents import Part


@dataclass(frozen=True)
class Cover:
    title: str
    author: str
    year: str
    licence: str
    address: str

    @classmethod
    def of_course(cls, root: Path, address: str) -> Self:
        config = yaml.safe_load((root / "_config.yml").read_text(encoding="utf-8"))
        title, author, year = (str(config.get(key, "")) for key in ("title", "author", "copyright"))
        return cls(title, author, year, config.get("html", {}).get("extra_footer", ""), address)


def manuscript(cover: Cover, parts: list[Part]) -> str:
    """Return the HTML to print. Its addresses are relative to the root of the site."""
    templates = Environment(
        loader=PackageLoader("mccourse.pdf"), autoescape=True, undefined=StrictUndefined
    )
    templates.filters["css_string"] = _css_string
    return templates.get_template("book.html").render(cover=cover, parts=parts)


def _css_string(text: str) -> str:
    r"""
    >>> print(_css_string("Ito's rule"))
    Ito\000027s rule
    """
    return re.sub(r"[^\w .]", lambda match: f"\\{ord(match[0]):06x}", text)
