"""Race mclib against its peers on one core, and measure the course's budgets.

A missed goal is printed as such. Only answers that disagree make the command fail.
"""

import argparse
import os
import sys
from importlib import import_module

RACES = ("networks", "draws", "chains", "mcmc", "sde")
GROUPS = (*RACES, "budgets", "book")


def main() -> None:
    options = _options()
    if sys.platform != "linux":
        sys.exit("The benchmarks need Linux, to keep to one core and to read peak memory.")
    cores = sorted(os.sched_getaffinity(0))
    os.sched_setaffinity(0, cores[:1])  # before NumPy counts the cores; child processes inherit it
    os.environ["MCLIB_STATIC"] = "1"

    import numpy as np

    from benchmarks import book, budgets, report
    from benchmarks.race import Disagreement, hold

    try:
        print(report.machine())
        modules = [import_module(f"benchmarks.{name}") for name in RACES if name in options.groups]
    except ModuleNotFoundError as error:
        sys.exit(f'{error}. Run `make bench`, or: pip install -c constraints.txt -e ".[dev,bench]"')
    if modules:
        print("", report.RACE_HEADER, sep="\n")
    for race in (race for module in modules for race in module.races()):
        try:
            outcome = hold(race, options.rounds, np.random.default_rng())
        except Disagreement as error:
            sys.exit(str(error))
        print(report.race_row(race, outcome), flush=True)

    measures = {"budgets": budgets.budgets(options.rounds), "book": book.budgets(set(cores[:2]))}
    chosen = [measure for name, measure in measures.items() if name in options.groups]
    if chosen:
        print("", report.BUDGET_HEADER, sep="\n")
    for budget in (budget for measure in chosen for budget in measure):
        print(report.budget_row(budget), flush=True)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", default=GROUPS, help=f"any of {', '.join(GROUPS)}")
    parser.add_argument("--rounds", type=int, default=5, help="timings of each side (default 5)")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(GROUPS):
        parser.error(f"there is no group {min(unknown)!r}; choose from {', '.join(GROUPS)}")
    if options.rounds < 1:
        parser.error(f"--rounds must be at least 1, got {options.rounds}")
    return options


if __name__ == "__main__":
    main()
