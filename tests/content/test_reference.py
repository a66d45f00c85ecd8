"""The reference pages keep up with the library and the chapters."""

import ast
import importlib
import inspect
import pkgutil
import re
import unicodedata

import numpy as np
import pytest
from scipy import stats

import mclib
from mclib.kinetics import Network, Reaction
from mclib.markov import MarkovChain
from support import CHAPTERS, ROOT

PAGES = ["which-method", "notation", "glossary", "bibliography"]
MODULES = [found.name for found in pkgutil.iter_modules(mclib.__path__) if found.name[0] != "_"]
NAMES = {
    **{name: getattr(mclib, name) for name in mclib.__all__},
    **{name: importlib.import_module(f"mclib.{name}") for name in MODULES},
    "np": np,
    "stats": stats,
    "rng": np.random.default_rng(0),
    "estimate": mclib.Estimate(0.0, 1.0, 2),
    "chain": MarkovChain([[1.0]]),
    "network": Network([Reaction("X ->", rate=1.0)]),
}
SURNAME = r"(?:[A-Z]\.[ -])+((?:von )?[A-Z][\w']+)"
YEAR = r"(?<![\d–-])(?:18|19|20)\d\d(?![\d–-])"  # not part of a range of pages

each_chapter = pytest.mark.parametrize("chapter", CHAPTERS)


def page(name):
    return (ROOT / "reference" / f"{name}.md").read_text("utf-8")


def look_up(node):
    if isinstance(node, ast.Attribute):
        return getattr(look_up(node.value), node.attr)
    return NAMES[node.id]


def check_code(code):
    """Every dotted name must exist, and a call to mclib must name its arguments as mclib does."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Attribute):
            look_up(node)
        elif isinstance(node, ast.Call):
            function = look_up(node.func)
            if (getattr(function, "__module__", None) or "").startswith("mclib"):
                signature = inspect.signature(function)
                given = [ast.unparse(argument) for argument in node.args]
                signature.bind(*given, **{keyword.arg: None for keyword in node.keywords})
                assert given == list(signature.parameters)[: len(given)], code


def items_under(heading, text):
    section = text.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return [" ".join(item.split()) for item in section.split("\n- ")[1:]]


def works_in(item):
    """Return (first author's surname, year) for each work. Two papers may share one year."""
    return {
        (author[1], year)
        for before, year in re.findall(f"(.*?)({YEAR})", item)
        for work in before.split('", and ')
        if (author := re.search(SURNAME, work))
    }


@pytest.mark.parametrize("name", PAGES)
def test_the_names_and_calls_on_a_page_are_real(name):
    prose = re.sub(r"(?m)^```.*|\{term\}`[^`]*`", "", page(name))
    for code in re.findall(r"`([^`]+)`", prose):
        if re.search(r"[.(]", code):
            check_code(code)


@pytest.mark.parametrize(
    "code",
    [
        "variates.no_such_sampler",
        "no_such_module.poisson(rate, size)",
        "variates.poisson(size, rate)",
        "variates.poisson(rate)",
        "chain.simulate(steps, paths=n)",
    ],
)
def test_a_wrong_name_or_call_is_noticed(code):
    with pytest.raises((AssertionError, AttributeError, KeyError, TypeError)):
        check_code(code)


def test_the_guides_imports_supply_every_module_that_it_uses():
    text, imported = page("which-method"), {}
    exec(re.search(r"(?s)```python\n(.*?)```", text)[1], imported)
    used = set(re.findall(r"`(?:\w+ = )?(\w+)[.(]", text)) - {"estimate", "chain", "network"}
    assert used - set(imported) == set()


@each_chapter
def test_a_chapters_further_reading_is_in_the_bibliography(chapter):
    items = items_under("Further reading", (ROOT / chapter).read_text("utf-8"))
    assert [item for item in items if re.search(SURNAME, item) and not works_in(item)] == []
    cited = set().union(*map(works_in, items))
    entries = items_under("Works cited", page("bibliography"))
    listed = set().union(*(works_in(entry) for entry in entries if f"/{chapter}" in entry))
    assert cited
    assert listed == cited


@each_chapter
@pytest.mark.parametrize("name", ["which-method", "glossary"])
def test_a_chapter_can_be_reached(name, chapter):
    assert f"](../{chapter}" in page(name)


def test_the_glossary_is_in_order_across_its_sections():
    terms = re.findall(r"(?m)^(\w.*)\n  \S", page("glossary"))
    assert len(terms) > 100
    assert terms == sorted(set(terms), key=lambda term: unicodedata.normalize("NFD", term.lower()))


def test_the_notation_gives_the_right_chapter_numbers():
    chapters = re.findall(r"file: chapters/(\S+)", (ROOT / "_toc.yml").read_text("utf-8"))
    rows = re.findall(r"(?m)chapters/(\S+)\.md.*\| (\d+) \|$", page("notation"))
    assert rows
    assert rows == [(chapter, str(chapters.index(chapter) + 1)) for chapter, _ in rows]
