"""The results as Markdown, in the form that docs/performance.md shows them."""

import os
import platform
import re
import statistics
from importlib.metadata import version
from pathlib import Path

from benchmarks.budgets import Budget
from benchmarks.race import Outcome, Race

RACE_HEADER = (
    "| Work | Peer | mclib | Peer's time | Ratio (range) | Goal | Gap in answers |\n"
    "|---|---|--:|--:|--:|--:|--:|"
)
BUDGET_HEADER = "| Measure | Result | Limit |\n|---|--:|--:|"
_PACKAGES = ("numpy", "scipy", "numba", "rebop", "gillespy2", "quantecon", "emcee", "sdepy")


def race_row(race: Race, outcome: Outcome) -> str:
    times = (f"{statistics.median(side):.3f} s" for side in (outcome.ours, outcome.theirs))
    ratio = f"{outcome.ratio:.2f}× ({min(outcome.ratios):.1f}–{max(outcome.ratios):.1f})"
    goal = f"{race.goal:g}×" + _mark(outcome.ratio >= race.goal)
    return _row(race.work, race.peer, *times, ratio, goal, f"{outcome.distance:.1f} s.e.")


def budget_row(budget: Budget) -> str:
    unit = budget.unit if budget.unit == "×" else f" {budget.unit}"
    limit = f"{budget.limit:g}{unit}" + _mark(budget.measured <= budget.limit)
    return _row(budget.what, f"{budget.measured:.3g}{unit}", limit)


def machine() -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    versions = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    return (
        f"{models[0] if models else platform.machine()}, {os.cpu_count()} cores, "
        f"{platform.system()}. Python {platform.python_version()}, {versions}."
    )


def _mark(is_met: bool) -> str:
    return "" if is_met else " **missed**"


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"
