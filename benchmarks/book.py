"""Build a fresh student edition, in which nothing is cached or compiled, and then edit it."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.budgets import Budget


def budgets(cores: set[int]) -> Iterator[Budget]:
    with tempfile.TemporaryDirectory() as folder:
        _mccourse(folder, cores, "init", ".")
        build = ("build", f"--jobs={len(cores)}")
        seconds, printed = _mccourse(folder, cores, *build)
        yield Budget(f"cold build of the book on {len(cores)} cores", seconds, 360, "s")

        ran = re.findall(r"(?m)^ran +(\S+) in (\d+) s$", printed)
        slowest = Path(folder, max(ran, key=lambda row: int(row[1]))[0])
        with slowest.open("a", encoding="utf-8") as chapter:
            chapter.write('\n```{code-cell} ipython3\nprint("edited")\n```\n')
        seconds, _ = _mccourse(folder, cores, *build)
        yield Budget("rebuild after editing the slowest chapter's code", seconds, 45, "s")


def _mccourse(folder: str, cores: set[int], *arguments: str) -> tuple[float, str]:
    start = time.perf_counter()
    printed = subprocess.check_output(
        [sys.executable, "-m", "mccourse", *arguments],
        cwd=folder,
        text=True,
        preexec_fn=lambda: os.sched_setaffinity(0, cores),
    )
    return time.perf_counter() - start, printed
