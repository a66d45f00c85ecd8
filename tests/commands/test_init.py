"""The student edition, made away from the checkout by a wheel and by a git URL."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from hatchling.builders.wheel import WheelBuilder

from mccourse.cli import main
from support import CHAPTERS, EXERCISES, ROOT, contents, git, leaks

SHORT_CHAPTER = """\
---
jupytext: {text_representation: {extension: .md, format_name: myst}}
kernelspec: {display_name: Python 3, language: python, name: python3}
---
# One

```{code-cell} ipython3
import mclib
print(mclib.Estimate.from_samples([2.5, 3.5]), mclib.__file__)
```
"""


def init_from(source, folder):
    """Install `source`, and run its `init` with no other package in sight."""
    pip = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-index",
        "--no-build-isolation",
    ]
    subprocess.run([*pip, "--target", folder / "lib", source], check=True, capture_output=True)
    subprocess.run(
        [sys.executable, "-S", "-m", "mccourse", "init", "edition"],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(folder / "lib")},
        check=True,
    )
    return folder / "edition"


def assert_it_builds(edition):
    """Build a short book with the program and the files that `init_from` installed."""
    (edition / "_toc.yml").write_text(
        "format: jb-book\nroot: index\nchapters:\n- file: chapters/one"
    )
    (edition / "index.md").write_text("# Front\n")
    (edition / "chapters" / "one.md").write_text(SHORT_CHAPTER)
    installed = edition.parent / "lib"
    # -P keeps the edition's own copy of the program off the path.
    program = "import mccourse.cli as c, sys; print(c.__file__); sys.exit(c.main(['build']))"
    printed = subprocess.check_output(
        [sys.executable, "-P", "-c", program],
        cwd=edition,
        env={**os.environ, "PYTHONPATH": str(installed)},
        text=True,
    )
    assert printed.startswith(str(installed))
    site = edition / "_build" / "html"
    page = (site / "chapters" / "one.html").read_text("utf-8")
    assert "3.0 ± 0.5" in page and "course.css" in page
    assert str(edition / "mclib") in page  # and not the checkout's
    assert len(list(site.glob("_downloads/*.whl"))) == 1


def wheel_of(project, folder):
    return next(WheelBuilder(str(project)).build(directory=str(folder), versions=["standard"]))


@pytest.fixture(scope="module")
def edition(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checkout") / "edition"
    assert main(["init", str(folder)]) == 0
    return folder


def test_it_has_the_course_and_binders_files(edition):
    needed = {"_config.yml", "_toc.yml", "index.md", "README.md", "mclib/__init__.py", *CHAPTERS}
    needed |= {f"exercises/{name}.ipynb" for name in EXERCISES}
    needed |= {f"binder/{name}" for name in ("requirements.txt", "runtime.txt", "postBuild")}
    assert needed <= set(contents(edition))


def test_it_holds_no_solution(edition):
    assert leaks(contents(edition)) == {}


def test_the_wheel_holds_no_solution(tmp_path):
    with zipfile.ZipFile(wheel_of(ROOT, tmp_path)) as wheel:
        assert leaks({name: wheel.read(name) for name in wheel.namelist()}) == {}


def test_the_search_for_leaks_finds_them():
    assert set(leaks(contents(ROOT / "solutions"))) == {f"{name}.ipynb" for name in EXERCISES}


def test_a_wheel_writes_the_same_edition_and_builds_it(edition, tmp_path):
    written = init_from(wheel_of(ROOT, tmp_path), tmp_path)
    assert contents(written) == contents(edition)
    assert_it_builds(written)


def test_a_wheel_of_the_edition_writes_the_same_edition(edition, tmp_path):
    assert contents(init_from(wheel_of(edition, tmp_path), tmp_path)) == contents(edition)


def test_a_git_url_writes_the_same_edition_and_builds_it(edition, tmp_path):
    ignored = shutil.ignore_patterns(".git", ".venv", "_build", ".*_cache", "__pycache__")
    clone = shutil.copytree(ROOT, tmp_path / "clone", ignore=ignored)
    for arguments in (["init"], ["add", "."], ["commit", "-m", "The course"]):
        git(clone, *arguments)
    written = init_from(f"git+{clone.as_uri()}", tmp_path)
    assert contents(written) == contents(edition)
    assert_it_builds(written)


def test_the_repository_goes_into_the_install_cells(tmp_path):
    assert main(["init", str(tmp_path), "--repo", "git@github.com:school/course.git"]) == 0
    for text in contents(tmp_path / "exercises").values():
        assert text.count(b"%pip install") == 1
        assert b"git+https://github.com/school/course@main" in text


@pytest.mark.parametrize("target", [".", "notes.txt"])
def test_it_refuses_what_is_not_an_empty_folder(target, tmp_path, capsys):
    (tmp_path / "notes.txt").write_text("mine")
    assert main(["init", str(tmp_path / target)]) == 1
    assert "new or empty folder" in capsys.readouterr().err
    assert contents(tmp_path) == {"notes.txt": b"mine"}
