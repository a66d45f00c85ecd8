import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

from mclib import Estimate, checks
from mclib.coupling import SteppingStone, from_the_past, monotone_from_the_past
from support import printed_with_and_without_jit

LINE = SteppingStone(5, 1)
EVERY_LINE = [(0, *middle, 1) for middle in itertools.product((0, 1), repeat=3)]


def queue(x, u):
    return min(x + 1, 4) if u < 0.4 else max(x - 1, 0)


def line_update(colours, u):
    """The five sites, written without the library."""
    site, side = divmod(int(6 * u), 2)
    after = list(colours)
    after[site + 1] = colours[site + 2 * side]
    return tuple(after)


def forward_coupling(update, states, rng):
    copies = set(states)
    while len(copies) > 1:
        u = rng.random()
        copies = {update(state, u) for state in copies}
    return copies.pop()


def stationary(P):
    [vector] = linalg.null_space(P.T - np.eye(len(P))).T
    return (vector / vector.sum()).round(14).clip(0)


def law(weights):
    return stats.rv_discrete(values=(range(len(weights)), weights / np.sum(weights)))


def check_five_sites(draws):
    colourings = np.reshape(draws, (-1, 5))
    assert (np.diff(colourings) >= 0).all()  # the other colourings are transient
    checks.follows(colourings.sum(axis=1), stats.randint(1, 5))


@pytest.mark.parametrize(
    "draw",
    [
        lambda n, rng: LINE.sample(n, rng=rng),
        lambda n, rng: from_the_past(line_update, EVERY_LINE, n, rng=rng),
        lambda n, rng: monotone_from_the_past(LINE.update, LINE.bottom, LINE.top, n, rng=rng),
    ],
    ids=["ancestry", "general", "monotone"],
)
def test_exact_draws_match_the_law_on_five_sites(draw, rng):
    check_five_sites(draw(2000, rng).draws)


def test_the_same_test_rejects_forward_coupling(rng):
    draws = [forward_coupling(line_update, EVERY_LINE, rng) for _ in range(2000)]
    with pytest.raises(checks.CheckFailed):
        check_five_sites(draws)


def test_draws_are_independent_and_fit_no_nearby_law(rng):
    def draw(n, rng):
        return from_the_past(queue, range(5), n, rng=rng).draws

    checks.sampler(draw, law((2 / 3) ** np.arange(5)), size=30_000, rng=rng)
    with pytest.raises(checks.CheckFailed):
        checks.follows(draw(30_000, rng), law(0.7 ** np.arange(5)))


@given(st.lists(st.lists(st.integers(0, 3), min_size=4, max_size=4), min_size=1, max_size=3))
def test_any_chain_made_of_random_maps(maps):
    maps = [*maps, [0, 0, 0, 0]]  # so that the copies can meet
    P = np.mean([np.eye(4)[targets] for targets in maps], axis=0)
    found = from_the_past(lambda x, u: maps[int(u * len(maps))][x], range(4), 500, rng=1)
    checks.follows(found.draws, law(stationary(P)))


def test_the_sandwich_gives_the_same_draws_as_following_every_state():
    every = from_the_past(queue, range(5), 300, rng=1)
    two = monotone_from_the_past(queue, 0, 4, 300, rng=1)
    assert every.draws.tolist() == two.draws.tolist()
    assert every.steps.tolist() == two.steps.tolist()


def test_an_update_may_work_in_place():
    def in_place(x, u):
        x[0] = queue(x[0], u)
        return x

    bottom, top = np.array([0]), np.array([4])
    found = monotone_from_the_past(in_place, bottom, top, 50, rng=1)
    assert found.draws[:, 0].tolist() == from_the_past(queue, range(5), 50, rng=1).draws.tolist()
    assert (bottom[0], top[0]) == (0, 4)


def test_the_whole_law_on_a_small_cylinder(rng):
    bits = 2 ** np.arange(6)
    P = np.zeros((64, 64))
    for state, row, column in itertools.product(range(64), (1, 2), range(3)):
        grid = np.array([0, 0, 0, *(state // bits % 2), 1, 1, 1]).reshape(4, 3)
        for down, across in [(1, 0), (-1, 0), (0, 1), (0, -1)]:
            after = grid.copy()
            after[row, column] = grid[row + down, (column + across) % 3]
            P[state, after[1:3].ravel() @ bits] += 1 / 24
    draws = SteppingStone(4, 3).sample(40_000, rng=rng).draws
    checks.follows(draws[:, 1:3].reshape(-1, 6) @ bits, law(stationary(P)))


def test_the_row_profile_of_the_cylinder_is_linear(rng):
    shares = SteppingStone(21, 20).sample(1500, rng=rng).draws.mean(axis=2)
    assert (shares[:, 0] == 0).all() and (shares[:, 20] == 1).all()
    for row in range(1, 20):
        checks.agrees(Estimate.from_samples(shares[:, row]), row / 20)


@given(st.integers(3, 7), st.integers(1, 5), st.integers(0, 1000))
def test_steps_is_the_least_number_of_moves_that_fixes_the_draw(rows, columns, seed):
    model = SteppingStone(rows, columns)
    found = model.sample(1, rng=seed)
    uniforms = np.random.default_rng(seed).random(found.steps[0])[::-1]

    def end(colouring, uniforms):
        for u in uniforms:
            colouring = model.update(colouring, u)
        return colouring.tolist()

    assert end(model.bottom, uniforms) == end(model.top, uniforms) == found.draws[0].tolist()
    assert end(model.bottom, uniforms[1:]) != end(model.top, uniforms[1:])


@pytest.mark.slow
def test_the_same_draws_without_compilation():
    code = "from mclib.coupling import *; print(SteppingStone(5, 4).sample(5, rng=1))"
    compiled, plain = printed_with_and_without_jit(code)
    assert compiled == plain


@pytest.mark.parametrize(
    "call",
    [
        lambda: from_the_past(lambda x, u: x ^ (u < 0.5), [0, 1], 1, max_steps=100),
        lambda: monotone_from_the_past(lambda x, u: x, 0, 1, 1, max_steps=100),
        lambda: SteppingStone(21, 20).sample(1, max_steps=100),
    ],
    ids=["general", "monotone", "ancestry"],
)
def test_no_coalescence_raises(call):
    with pytest.raises(RuntimeError, match="max_steps = 100"):
        call()


def test_the_limit_itself_is_tried():
    assert from_the_past(lambda x, u: max(x - 1, 0), range(6), 1, max_steps=5).steps[0] == 5
    needed = LINE.sample(1, rng=1).steps[0]
    assert LINE.sample(1, max_steps=needed, rng=1).steps[0] == needed
    with pytest.raises(RuntimeError):
        LINE.sample(1, max_steps=needed - 1, rng=1)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: from_the_past(None, [0], 1), TypeError, "update must be a function"),
        (lambda: from_the_past(queue, 5, 1), TypeError, "range"),
        (lambda: from_the_past(queue, [], 1), ValueError, "empty"),
        (lambda: from_the_past(queue, "ab", 1), TypeError, "states must hold real numbers"),
        (lambda: from_the_past(queue, [[0], [1]], 1), TypeError, "numbers or tuples"),
        (lambda: from_the_past(queue, [2], 1), ValueError, "not in states"),
        (lambda: from_the_past(queue, range(5), 0), ValueError, "size must be at least 1"),
        (lambda: from_the_past(queue, range(5), 1, max_steps=0), ValueError, "max_steps"),
        (lambda: monotone_from_the_past(queue, 4, 0, 1), ValueError, "at most top"),
        (lambda: monotone_from_the_past(queue, 0, [4, 4], 1), ValueError, "same shape"),
        (lambda: monotone_from_the_past(queue, 1, 3, 1), ValueError, "not between"),
        (lambda: monotone_from_the_past(lambda x, u: 4 - x, 0, 4, 1), ValueError, "not monotone"),
        (lambda: monotone_from_the_past(lambda x, u: None, 0, 4, 1), TypeError, "must return"),
        (lambda: monotone_from_the_past(lambda x, u: np.nan, 0, 4, 1), ValueError, "not between"),
        (lambda: SteppingStone(2, 5), ValueError, "rows must be at least 3"),
        (lambda: SteppingStone(5, 0), ValueError, "columns must be at least 1"),
        (lambda: LINE.update([0, 0, 1, 1, 1], 0.5), ValueError, "must have shape"),
        (lambda: LINE.update(LINE.top, 1), ValueError, "u must be"),
        (lambda: LINE.sample(1.5), TypeError, "size must be an integer"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_the_number_of_sites_may_exceed_the_type_of_the_sides():
    narrow = SteppingStone(np.uint8(21), np.uint8(20))
    assert np.array_equal(narrow.moves, SteppingStone(21, 20).moves)
