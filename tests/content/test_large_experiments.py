"""The chapter on large experiments needs no Dask, and the code that it only shows does run."""

import re
import subprocess
import sys

import pytest
from loopback import only_loopback

from mccourse.book.chapters import read_chapter
from support import ROOT

CHAPTER = ROOT / "chapters" / "practice" / "large-experiments.md"
POOL_SCRIPT, DASK_CELL = re.findall(r"(?ms)^```python\n(.*?)^```$", CHAPTER.read_text("utf-8"))
CELLS = [cell.source for cell in read_chapter(CHAPTER).cells if cell.cell_type == "code"]


def last_line(*arguments, source=None):
    command = [sys.executable, "-X", "utf8", *arguments]
    result = subprocess.run(
        command, input=source, cwd=ROOT, capture_output=True, encoding="utf-8", timeout=600
    )
    assert result.returncode == 0, result.stderr
    return result.stdout.splitlines()[-1]


def as_a_notebook(*cells):
    """Run the cells in a `__main__` that has no file, so that no worker can import from it."""
    start = "import sys, matplotlib; matplotlib.use('agg'); exec(sys.stdin.read())"
    return last_line("-c", start, source="\n".join(cells))


def test_the_chapter_needs_neither_dask_nor_a_process_pool():
    absent = "sys.modules.update(dask=None, distributed=None)"
    no_children = "import multiprocessing.process; del multiprocessing.process.BaseProcess.start"
    assert as_a_notebook(absent, no_children, *CELLS, "print(on_threads == alone)") == "True"


def test_the_script_runs_where_processes_start_empty(tmp_path):
    script = tmp_path / "rooms.py"
    spawn = "import multiprocessing; multiprocessing.set_start_method('spawn', force=True)\n"
    script.write_text(spawn + POOL_SCRIPT, "utf-8")
    assert re.fullmatch(r"2\d\.\d+ ± 0\.1\d True", last_line(script))


def test_the_dask_cell_gives_the_chapters_own_answer(tmp_path):
    pytest.importorskip("distributed")
    defines = re.compile(r"(?m)^(rng =|survival =|def one_by_one|fill_rooms =|alone =)")
    with only_loopback(tmp_path):
        printed = as_a_notebook(*filter(defines.search, CELLS), DASK_CELL)
    assert re.fullmatch(r"24\.6\d\d ± 0\.005 True", printed)
