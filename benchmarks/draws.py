"""Poisson draws against NumPy, and draws from a table against SciPy."""

from collections.abc import Iterator

import numpy as np
from scipy.stats.sampling import DiscreteGuideTable

from benchmarks.race import Race, Side, means
from mclib.variates import discrete, poisson

SIZE = 10**7


def races() -> Iterator[Race]:
    yield from map(_poisson_race, (3, 29, 500))
    yield from map(_table_race, (10, 1000))


def _poisson_race(rate: int) -> Race:
    return Race(
        f"1e7 Poisson draws, rate {rate}",
        "NumPy",
        4,
        Side(lambda rng: poisson(rate, SIZE, rng=rng)),
        Side(lambda rng: rng.poisson(rate, SIZE)),
        lambda k: means(k, (k - rate) ** 2, k == rate, k > rate + 3 * rate**0.5),
    )


def _table_race(outcomes: int) -> Race:
    """Both sides build their table inside the timed call."""
    weights = np.random.default_rng(outcomes).dirichlet(np.ones(outcomes))
    return Race(
        f"1e7 draws from {outcomes:,} outcomes",
        "SciPy",
        1.5,
        Side(lambda rng: discrete(weights, SIZE, rng=rng)),
        Side(lambda rng: DiscreteGuideTable(weights, random_state=rng).rvs(SIZE)),
        lambda k: means(k, weights[k], k == weights.argmax()),
    )
