import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mclib import Estimate, UnreliableEstimateWarning, checks
from mclib.counting import count_distinct, count_leaves, count_leaves_by_rotor, self_avoiding_paths
from support import printed_with_and_without_jit

# A node of these trees is the list of its children.
THREE_LEAVES = [[], [[], []]]
EIGHT_LEAVES = [[], [[], [], []], [[], [[], [], []]]]
WORD = np.array(list("abracadabra"))
PATHS_TO_10_10 = 1568758030464750013214100  # OEIS A007764

each_tree_estimator = pytest.mark.parametrize("estimator", [count_leaves, count_leaves_by_rotor])


def copies(positions):
    return (WORD[positions, None] == WORD).sum(axis=1)


def place_in_alphabet(positions):
    return WORD[positions].view(np.int32) - ord("a") + 1


def comb(leaves):
    return [1, leaves - 1] if leaves > 1 else []


def every_weight(size, avoid_traps, path=((0, 0),)):
    """List the weights of all the paths that arrive, by a search that knows no geometry."""
    x, y = path[-1]
    if (x, y) == (size, size):
        return [1]
    below = [
        every_weight(size, avoid_traps, (*path, point))
        for point in [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
        if min(point) >= 0 and max(point) <= size and point not in path
    ]
    options = sum(map(bool, below)) if avoid_traps else len(below)
    return [options * weight for weights in below for weight in weights]


@pytest.mark.parametrize(
    ("run", "exact"),
    [
        (lambda rng: count_leaves(list, EIGHT_LEAVES, 200, rng=rng), 8),
        (lambda rng: count_leaves_by_rotor(list, EIGHT_LEAVES, 200, rng=rng), 8),
        (lambda rng: self_avoiding_paths(3, 500, rng=rng).count(), 184),
        (lambda rng: self_avoiding_paths(3, 1000, avoid_traps=False, rng=rng).count(), 184),
        (lambda rng: count_distinct(copies, 11, 300, rng=rng), 5),
        (lambda rng: count_distinct(copies, 11, 300, value=place_in_alphabet, rng=rng), 28),
    ],
    ids=["knuth", "rotor", "paths", "paths with traps", "distinct", "sum of values"],
)
@pytest.mark.slow
def test_the_95_percent_interval_covers(run, exact, rng):
    low, high = np.array([run(rng).interval() for _ in range(2000)]).T
    coverage = np.mean((low <= exact) & (exact <= high))
    assert 0.93 <= coverage <= 0.97, coverage


@each_tree_estimator
def test_values_are_summed_and_dead_ends_count_as_zero(estimator, rng):
    def digits(prefix):
        return [prefix + d for d in "012" if d not in prefix[-1:]] if "2" not in prefix else []

    def children(prefix):
        return digits(prefix) if len(prefix) < 3 else []

    # The leaves are 2, 02, 12, 010, 012, 101 and 102.
    checks.agrees(estimator(children, "", 4020, value=int, rng=rng), 241)
    checks.agrees(estimator(children, "", 4020, value=lambda s: np.int64(len(s)) == 3, rng=rng), 4)


@each_tree_estimator
@given(st.lists(st.integers(1, 50), max_size=12))
def test_a_regular_tree_is_counted_exactly(estimator, widths):
    def children(level):
        return [level + 1] * widths[level] if level < len(widths) else []

    with pytest.warns(UnreliableEstimateWarning, match="equal"):
        assert estimator(children, 0, 20, rng=1).value == pytest.approx(np.prod(widths, 0, float))


def test_rotors_share_out_the_walks(rng):
    with pytest.warns(UnreliableEstimateWarning, match="equal"):
        assert count_leaves_by_rotor(list, THREE_LEAVES, 80, rng=rng).value == 3
    by_rotor = count_leaves_by_rotor(list, EIGHT_LEAVES, 2000, rng=rng)
    assert (by_rotor.n, by_rotor.dof) == (2000, 19)
    assert by_rotor.stderr < count_leaves(list, EIGHT_LEAVES, 2000, rng=rng).stderr / 3


def test_rotors_are_unbiased_in_short_rounds(rng):
    checks.agrees(count_leaves_by_rotor(list, EIGHT_LEAVES, 20_000, rounds=10_000, rng=rng), 8)


@pytest.mark.parametrize("avoid_traps", [True, False])
@pytest.mark.parametrize(("size", "paths"), [(2, 12), (3, 184), (4, 8512)])
def test_path_weights_have_their_exact_law(size, paths, avoid_traps, rng):
    weights, counts = np.unique(every_weight(size, avoid_traps), return_counts=True)
    assert counts.sum() == paths
    chances = counts / weights
    stuck = 0 if avoid_traps else 1 - chances.sum()
    law = stats.rv_discrete(values=(np.arange(weights.size + 1), [stuck, *chances]))
    found = self_avoiding_paths(size, 50_000, avoid_traps=avoid_traps, rng=rng).weights
    assert set(found) <= {0, *weights}
    checks.follows(np.searchsorted(weights, found, side="right"), law)


@pytest.mark.slow
def test_paths_to_10_10_within_3_percent(rng):
    walks = self_avoiding_paths(10, 10**6, rng=rng)
    checks.agrees(walks.count(), PATHS_TO_10_10)
    assert walks.count().stderr < 0.03 * PATHS_TO_10_10
    assert walks.weights.min() > 0


def test_lengths_weight_to_the_mean_over_all_paths(rng):
    walks = self_avoiding_paths(2, 20_000, rng=rng)
    exact = (6 * 4 + 4 * 6 + 2 * 8) / 12
    checks.agrees(Estimate.from_ratio(walks.weights * walks.lengths, walks.weights), exact)


@pytest.mark.slow
def test_the_same_paths_without_compilation():
    code = "from mclib.counting import *; print(self_avoiding_paths(6, 30, rng=1).weights.tolist())"
    compiled, plain = printed_with_and_without_jit(code)
    assert compiled == plain


def test_a_count_that_rests_on_a_few_walks_warns(rng):
    with pytest.warns(UnreliableEstimateWarning, match="effective sample size"):
        self_avoiding_paths(24, 1000, rng=rng).count()


def test_a_list_too_long_to_store(rng):
    # The first half holds different elements, and the second half holds pairs.
    estimate = count_distinct(lambda i: 1 + (i >= 2**62), 2**63, 1000, rng=rng)
    checks.agrees(estimate, 0.75 * 2**63)


@each_tree_estimator
def test_an_endless_or_vast_tree_stops(estimator):
    with pytest.raises(RuntimeError, match="max_depth = 50"):
        estimator(lambda node: [node], 0, 20, max_depth=50)
    with pytest.raises(OverflowError, match="too large"):
        estimator(lambda k: [k - 1] * 10 if k else [], 400, 20)
    assert estimator(comb, 3, 100, max_depth=2, rng=1).n == 100


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: count_leaves({}, 0, 10), TypeError, "children must be a function"),
        (lambda: count_leaves({}.get, 0, 10), TypeError, "must return a list"),
        (lambda: count_leaves(iter, [], 10), TypeError, "must return a list"),
        (lambda: count_leaves(comb, 3, 1), ValueError, "n must be at least 2"),
        (lambda: count_leaves(comb, 3, 10, value=1), TypeError, "value must be a function"),
        (lambda: count_leaves(comb, 3, 10, value=str), TypeError, "result of value"),
        (lambda: count_leaves(comb, 3, 10, value=lambda _: np.nan), ValueError, "finite"),
        (lambda: count_leaves_by_rotor(comb, 3, 50), ValueError, "multiple of rounds"),
        (lambda: count_leaves_by_rotor(comb, 3, 50, rounds=1), ValueError, "rounds must be"),
        (lambda: self_avoiding_paths(0, 10), ValueError, "size must be at least 1"),
        (lambda: self_avoiding_paths(25, 10), ValueError, "size must be at most 24"),
        (lambda: self_avoiding_paths(3, 1e6), TypeError, "n must be an integer"),
        (lambda: count_distinct([1, 2], 2, 10), TypeError, "multiplicity must be a function"),
        (lambda: count_distinct(copies, 11, 10, value=1), TypeError, "value must be a function"),
        (lambda: count_distinct(copies, 2**64, 10), ValueError, "length must be at most"),
        (lambda: count_distinct(np.zeros_like, 5, 10), ValueError, "from 1 to 5"),
        (lambda: count_distinct(lambda i: 0 * i + 6, 5, 10), ValueError, "from 1 to 5"),
        (lambda: count_distinct(lambda i: 0 * i + 1.5, 5, 10), ValueError, "whole numbers"),
        (lambda: count_distinct(lambda i: 1, 5, 10), ValueError, "one value for each"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()
