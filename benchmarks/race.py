"""Time mclib and a peer on the same work, and check that they get the same answer."""

import math
import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mclib import Estimate

MOST_STANDARD_ERRORS = 5.5  # chance alone exceeds this once in 26 million comparisons


class Disagreement(Exception):
    """The two libraries did not solve the same problem, so their times cannot be compared."""


@dataclass(frozen=True)
class Side:
    """`run(rng)` is timed. `read` turns its result into the form that the race judges."""

    run: Callable[[np.random.Generator], Any]
    read: Callable[[Any], Any] = np.asarray


@dataclass(frozen=True)
class Race:
    """`estimates` says what a result claims, and `worth` how much useful work it holds."""

    work: str
    peer: str
    goal: float
    ours: Side
    theirs: Side
    estimates: Callable[[Any], Sequence[Estimate]]
    worth: Callable[[Any], float] = lambda result: 1.0


@dataclass(frozen=True)
class Outcome:
    """Each entry is one round. `distance` is the widest gap in the answers, in standard errors."""

    ours: list[float]
    theirs: list[float]
    ratios: list[float]
    distance: float

    @property
    def ratio(self) -> float:
        return statistics.median(self.ratios)


def hold(race: Race, rounds: int, rng: np.random.Generator) -> Outcome:
    """Warm both sides up, and then let them take turns, so that a busy spell slows both."""
    sides = (race.ours, race.theirs)
    answers = [race.estimates(side.read(side.run(rng))) for side in sides]
    distance = widest_gap(*answers)
    if not distance < MOST_STANDARD_ERRORS:
        raise Disagreement(
            f"{race.work}: mclib gives {answers[0]} and {race.peer} gives {answers[1]}, "
            f"which differ by up to {distance:.1f} standard errors"
        )
    outcome = Outcome([], [], [], distance)
    for _ in range(rounds):
        speeds = []
        for side, seconds in zip(sides, (outcome.ours, outcome.theirs), strict=True):
            start = time.perf_counter()
            result = side.run(rng)
            seconds.append(time.perf_counter() - start)
            speeds.append(race.worth(side.read(result)) / seconds[-1])
            del result  # or freeing it would be timed as part of the next run
        outcome.ratios.append(speeds[0] / speeds[1])
    return outcome


def widest_gap(ours: Sequence[Estimate], theirs: Sequence[Estimate]) -> float:
    pairs = zip(ours, theirs, strict=True)
    return max(abs(a.value - b.value) / math.hypot(a.stderr, b.stderr) for a, b in pairs)


def means(*columns: Any) -> list[Estimate]:
    """Estimate the mean of each column of independent values."""
    return [Estimate.from_samples(column) for column in columns]
