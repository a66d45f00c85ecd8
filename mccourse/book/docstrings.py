"""Turn the library's docstrings, which are plain text for `help()`, into reStructuredText."""

import re
import textwrap
from collections.abc import Mapping

_CODE = re.compile(r"`([^`]+)`")
_MARKUP = re.compile(
    r"(?<=\b[A-Za-z])_(?P<sub>[a-z0-9]{1,2})\b"
    r"|\^(?:(?P<sup>\w+)|\((?P<group>[^()]+)\))"
    r"|[\\*|_]"
)
_COLUMN_GAP = re.compile(r" {2,}")


def to_rst(docstring: str, links: Mapping[str, str]) -> str:
    r"""Convert each paragraph. `links` gives the full name behind each name that is to be a link.

    >>> print(to_rst("Like `ess`, if |x| <= `n`.", {"ess": "mclib.mcmc.ess"}))
    Like :py:obj:`ess <mclib.mcmc.ess>`, if \|x\| ≤ ``n``.
    >>> print(to_rst("It is x_j^2.", {}))
    It is x\ :sub:`j`\ \ :sup:`2`\ .
    """
    paragraphs = re.split(r"\n\s*\n", docstring.strip("\n"))
    return "\n\n".join(_paragraph(paragraph, links) for paragraph in paragraphs)


def table(rows: list[list[str]], *, header: bool) -> str:
    """Lay out cells that are already reStructuredText, each on one line."""
    body = ("   * - " + "\n     - ".join(row) for row in rows)
    options = f"   :class: api-table\n   :header-rows: {int(header)}"
    return f".. list-table::\n{options}\n\n" + "\n".join(body)


def _paragraph(text: str, links: Mapping[str, str]) -> str:
    if text.startswith(">>>"):
        return text
    if not text.startswith("    "):
        return _prose(text, links)
    rows = [_COLUMN_GAP.split(line.strip()) for line in text.splitlines()]
    if len(rows) > 2 and {len(row) for row in rows} == {max(2, len(rows[0]))}:
        return table([[_prose(cell, links) for cell in row] for row in rows], header=True)
    return ".. code-block:: text\n\n" + textwrap.indent(textwrap.dedent(text), "   ")


def _prose(text: str, links: Mapping[str, str]) -> str:
    pieces = _CODE.split(text)
    for index, piece in enumerate(pieces):
        if index % 2 == 0:
            pieces[index] = _MARKUP.sub(_markup, piece).replace("<=", "≤").replace(">=", "≥")
            # Code must be set apart from a letter or a bracket that touches it.
            if index > 0 and re.match(r"[\w(\[]", piece):
                pieces[index] = "\\ " + pieces[index]
        elif piece in links:
            pieces[index] = f":py:obj:`{piece} <{links[piece]}>`"
        else:
            pieces[index] = f"``{piece}``"
    return "".join(pieces)


def _markup(match: re.Match[str]) -> str:
    if match["sub"]:
        return f"\\ :sub:`{match['sub']}`\\ "
    if power := match["sup"] or match["group"]:
        return f"\\ :sup:`{power}`\\ "
    return "\\" + match[0]
