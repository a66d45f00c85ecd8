"""The benchmarks' own logic. No test here depends on how fast anything is."""

import numpy as np
import pytest

from benchmarks.budgets import Budget
from benchmarks.race import Disagreement, Outcome, Race, Side, hold, means
from benchmarks.report import budget_row, race_row
from benchmarks.workloads import WORKLOADS


def race(peers_mean):
    ours = Side(lambda rng: rng.normal(0, 1, 10**5))
    theirs = Side(lambda rng: rng.normal(peers_mean, 1, 10**5))
    return Race("normal draws", "a peer", 2, ours, theirs, means)


def test_sides_that_agree_are_timed_in_every_round(rng):
    outcome = hold(race(0), 3, rng)
    assert np.allclose(outcome.ratios, np.divide(outcome.theirs, outcome.ours))
    assert len(outcome.ratios) == 3


def test_a_peer_that_solves_another_problem_is_refused(rng):
    with pytest.raises(Disagreement, match=r"normal draws: mclib gives .* a peer gives"):
        hold(race(0.05), 3, rng)


@pytest.mark.parametrize(("ratio", "is_missed"), [(1.99, True), (2.01, False)])
def test_a_row_shows_the_real_ratio_and_marks_a_miss(ratio, is_missed):
    row = race_row(race(0), Outcome([1], [ratio], [ratio], 0.3))
    assert f"{ratio}×" in row
    assert ("missed" in row) == is_missed
    assert ("missed" in budget_row(Budget("a time", 4 - ratio, 2, "s"))) == is_missed


@pytest.mark.parametrize("name", WORKLOADS)
def test_each_workload_still_runs(name):
    assert WORKLOADS[name](2000) is not None
