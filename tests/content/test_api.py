"""Every public name of mclib is in the reference, with an example that a reader can run."""

import ast
import builtins
import doctest
import inspect
import re
import shutil
import subprocess
import sys

import pytest

from mccourse.book.library import members, public_modules
from support import CHAPTERS, ROOT, SITE

MODULES = {module.__name__: module for module in public_modules()}
each_module = pytest.mark.parametrize("module", MODULES)


def page_of(module):
    return "reference/api/" + module.removeprefix("mclib.").replace(".", "-")


def public_objects(module):
    for name in MODULES[module].__all__:
        value = getattr(MODULES[module], name)
        yield f"{module}.{name}", value
        if inspect.isclass(value):
            yield from ((f"{module}.{name}.{key}", item) for key, item in members(value).items())


def example(value):
    return "".join(
        part.source for part in doctest.DocTestParser().get_examples(value.__doc__ or "")
    )


def undefined_names(code):
    used, defined = set(), set(dir(builtins))
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Name):
            (used if isinstance(node.ctx, ast.Load) else defined).add(node.id)
        defined |= {getattr(node, field, None) for field in ("name", "asname", "arg")}
    return used - defined


@each_module
def test_a_module_has_a_page_that_is_listed(module):
    page = page_of(module)
    assert f".. api:: {module}\n" in (ROOT / f"{page}.md").read_text("utf-8")
    assert f"({page.removeprefix('reference/')}.md)" in (ROOT / "reference/api.md").read_text(
        "utf-8"
    )
    assert f"file: {page}\n" in (ROOT / "_toc.yml").read_text("utf-8")


@each_module
def test_every_function_class_and_method_has_an_example(module):
    objects = public_objects(module)
    assert [name for name, value in objects if callable(value) and not example(value)] == []


@each_module
def test_every_property_is_described(module):
    objects = public_objects(module)
    assert [
        name for name, value in objects if hasattr(value, "__get__") and not value.__doc__
    ] == []


@each_module
def test_an_example_needs_only_the_imports_that_the_overview_gives(module):
    # A doctest also sees the private names of its file, which a reader does not have.
    given = {"np", "plt", "stats", *MODULES[module].__all__}
    for name, value in public_objects(module):
        if callable(value):
            assert undefined_names(example(value)) <= given, name


def test_chapters_import_only_public_names():
    for chapter in CHAPTERS:
        text = (ROOT / chapter).read_text("utf-8")
        for module, names in re.findall(r"(?m)^from (mclib\S*) import (\([^)]*\)|.*)", text):
            for name in re.findall(r"(\w+)(?: as \w+)?", names):
                assert f"{module}.{name}" in MODULES or name in MODULES[module].__all__, chapter


@each_module
def test_the_built_page_has_every_name_and_no_type_hints(module):
    page = (SITE / f"{page_of(module)}.html").read_text("utf-8")
    assert [name for name, _ in public_objects(module) if f'id="{name}"' not in page] == []
    signatures = re.sub("<[^>]*>", "", "".join(re.findall(r'(?s)<dt class="sig.*?</dt>', page)))
    assert re.findall(r"ndarray|dtype|mclib\.|<\w|&lt;", signatures) == []


def test_the_page_follows_the_docstrings_in_the_courses_own_library(tmp_path):
    shutil.copytree(ROOT / "mclib", tmp_path / "mclib")
    shutil.copy(ROOT / "_config.yml", tmp_path)
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: index\n")
    (tmp_path / "index.md").write_text("# Walks\n\n```{eval-rst}\n.. api:: mclib.walks\n```\n")
    source = tmp_path / "mclib" / "walks" / "lattice.py"
    original = source.read_text("utf-8")
    for word in ("Amble", "Saunter"):
        source.write_text(original.replace('"""Run walks', f'"""{word} walks'), "utf-8")
        # -P keeps the folder off the path, as the installed command does.
        command = [sys.executable, "-P", "-m", "mccourse", "build"]
        subprocess.run(command, cwd=tmp_path, check=True)
        assert f"{word} walks" in (tmp_path / "_build/html/index.html").read_text("utf-8")
