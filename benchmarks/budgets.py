"""Start-up time, memory and scaling. A measure of something cold gets a process of its own."""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.workloads import WORKLOADS

ROOT = Path(__file__).resolve().parents[1]
_OTHER_ESTIMATORS = (
    "integral",
    "importance",
    "self_normalised",
    "antithetic",
    "control_variates",
    "stratified",
    "quasi_monte_carlo",
)
_SMALLER_SIZES = {
    "expectation": 10**7,
    "poisson": 10**7,
    "chain steps": 10**7,
    "network events": 10**7,
    "network runs": 10**4,
    "metropolis": 5000,
    "euler_maruyama": 1000,
}


@dataclass(frozen=True)
class Budget:
    what: str
    measured: float
    limit: float
    unit: str


def budgets(rounds: int) -> Iterator[Budget]:
    importing = statistics.median(_seconds("", "import mclib") for _ in range(rounds))
    yield Budget("`import mclib`", importing, 0.5, "s")
    for method in ("direct", "tau-leap"):
        yield from _first_simulations(method, rounds)

    yield Budget("peak memory, `expectation`, 1e6 samples", _peak("expectation", 10**6), 300, "MB")
    yield Budget("peak memory, `expectation`, 1e9 samples", _peak("expectation", 10**9), 300, "MB")
    worst = max(_peak(name, 10**8) for name in _OTHER_ESTIMATORS)
    yield Budget("peak memory, worst other estimator, 1e8 samples", worst, 300, "MB")
    _peak("network events", 10**5)  # compiling the shared loops takes memory of its own
    few, many = (_peak("network events", events) for events in (10**5, 10**9))
    yield Budget("peak memory of a network, 1e9 events against 1e5", many / few, 1.05, "×")

    for name, size in _SMALLER_SIZES.items():
        yield Budget(f"time for ten times the work, {name}", _growth(name, size, rounds), 12, "×")


def _first_simulations(method: str, rounds: int) -> Iterator[Budget]:
    """A network's kernel is compiled in every process, and the loops that it calls only once."""
    setup = "from benchmarks.models import EPIDEMIC as sir"
    first = f"sir.network.simulate(sir.start, [sir.end], method={method!r})"
    pairs = []
    for _ in range(rounds):
        with tempfile.TemporaryDirectory() as cache:
            pairs.append([_seconds(setup, first, NUMBA_CACHE_DIR=cache) for _ in range(2)])
    empty, filled = map(statistics.median, zip(*pairs, strict=True))
    yield Budget(f"a network's first simulation, {method}", filled, 3, "s")
    yield Budget(f"the same with Numba's cache empty, {method}", empty, 3, "s")


def _seconds(setup: str, statement: str, **environment: str) -> float:
    script = f"import timeit; print(timeit.timeit({statement!r}, {setup!r}, number=1))"
    return float(_printed_by(script, **environment))


def _peak(workload: str, size: int) -> float:
    # Not getrusage, whose peak starts from that of the parent process.
    status = _printed_by(
        f"from benchmarks.workloads import WORKLOADS; WORKLOADS[{workload!r}]({size}); "
        "print(open('/proc/self/status').read())"
    )
    return int(re.findall(r"VmHWM:\s*(\d+) kB", status)[0]) * 1024 / 1e6


def _growth(workload: str, size: int, rounds: int) -> float:
    def seconds(n: int) -> float:
        return timeit.timeit(lambda: WORKLOADS[workload](n), number=1)

    seconds(size)
    return statistics.median(seconds(10 * size) / seconds(size) for _ in range(rounds))


def _printed_by(script: str, **environment: str) -> str:
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, cwd=ROOT, env=os.environ | environment, text=True)
