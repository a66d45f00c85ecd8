"""The two reaction networks that are timed."""

from dataclasses import dataclass

from mclib.kinetics import Network, Reaction


@dataclass(frozen=True)
class Problem:
    """`runs` runs from `start`, each observed at the times 0, 1, ..., `end`."""

    name: str
    reactions: tuple[Reaction, ...]
    start: dict[str, int]
    end: int
    runs: int

    @property
    def network(self) -> Network:
        return Network(self.reactions)


EPIDEMIC = Problem(
    "SIR to day 120",
    (
        Reaction("-> S", propensity="0.0001 * (S + I + R)"),
        Reaction("S -> I", propensity="0.25 * S * I / (S + I + R)"),
        Reaction("I -> R", rate=0.05),
        Reaction("S ->", rate=0.0001),
        Reaction("I ->", rate=0.0001),
        Reaction("R ->", rate=0.0001),
    ),
    {"S": 198, "I": 2, "R": 0},
    end=120,
    runs=10_000,
)

ISLAND = Problem(
    "Lotka–Volterra with crowding to t = 30",
    (
        Reaction("R -> 2 R", rate=1),
        Reaction("R + F -> 2 F", rate=0.005),
        Reaction("F ->", rate=0.6),
        Reaction("2 R -> R", rate=0.0001),
    ),
    {"R": 100, "F": 50},
    end=30,
    runs=1_000,
)
