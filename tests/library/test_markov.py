import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mclib import Estimate, checks
from mclib.markov import MarkovChain
from support import printed_with_and_without_jit

WEATHER = np.array([[0, 2, 2], [1, 2, 1], [1, 1, 2]]) / 4
THREE_STATES = [[1 / 3, 1 / 3, 1 / 3], [1 / 2, 0, 1 / 2], [0, 1, 0]]
weather = MarkovChain(WEATHER, states=["sunny", "cloudy", "rainy"])


@st.composite
def matrices(draw):
    m = draw(st.integers(1, 6))
    row = st.lists(st.sampled_from([0, 0, 0, 1, 2, 7]), min_size=m, max_size=m).filter(any)
    weights = np.array(draw(st.lists(row, min_size=m, max_size=m)))
    return weights / weights.sum(axis=1, keepdims=True)


def birth_and_death(up, down):
    P = np.diag(up, 1) + np.diag(down, -1)
    return P + np.diag((1 - P.sum(axis=1)).clip(0))


def test_known_laws():
    assert weather.law(5, "sunny")[2] == 205 / 512
    assert weather.stationary() == pytest.approx([0.2, 0.4, 0.4], rel=1e-14)
    assert MarkovChain(THREE_STATES).stationary() == pytest.approx([0.3, 0.4, 0.3], rel=1e-14)


@given(matrices(), st.integers(0, 70))
def test_the_law_is_a_row_vector_times_a_power(P, steps):
    start = np.arange(1, len(P) + 1) / math.comb(len(P) + 1, 2)
    assert MarkovChain(P).law(steps, start) == pytest.approx(
        start @ np.linalg.matrix_power(P, steps), abs=1e-13
    )


def test_the_law_survives_a_huge_number_of_steps():
    assert MarkovChain(THREE_STATES).law(10**30) == pytest.approx([0.3, 0.4, 0.3], rel=1e-13)
    slow = MarkovChain([[1 - 1e-12, 1e-12], [1e-12, 1 - 1e-12]])
    assert slow.law(10**12)[0] == pytest.approx((1 + math.exp(-2)) / 2, rel=1e-12)


@given(matrices())
def test_classes_and_periods_match_their_definitions(P):
    chain, m = MarkovChain(P), len(P)
    possible = np.array([np.linalg.matrix_power(P, t) > 0 for t in range(m * m + 2 * m)])
    leads = possible.any(axis=0)
    classes = {tuple(np.flatnonzero(row)) for row in leads & leads.T}
    assert chain.classes() == tuple(sorted(classes))
    assert set(chain.classes(closed=True)) == {c for c in classes if leads[c[0]].sum() == len(c)}
    for i in range(m):
        assert chain.period(i) == math.gcd(*np.flatnonzero(possible[:, i, i]))
    assert chain.is_ergodic() == possible[-1].all()


@given(matrices())
def test_stationary_laws_and_absorption_give_the_limit(P):
    chain = MarkovChain(P)
    laws, ending = chain.stationary_laws(), chain.absorption()
    lazy_limit = np.linalg.matrix_power((P + np.eye(len(P))) / 2, 2**22)
    assert laws @ P == pytest.approx(laws, abs=1e-14)
    assert ending.probabilities @ laws == pytest.approx(lazy_limit, abs=1e-7)
    transient = laws.sum(axis=0) == 0
    assert ending.mean_steps == pytest.approx(transient * (1 + P @ ending.mean_steps))


@pytest.mark.parametrize("coupling", [1e-8, 1e-15, 1e-30, 1e-200])
def test_a_nearly_decomposable_chain_keeps_its_digits(coupling):
    P = np.kron(np.eye(2), THREE_STATES)
    P[0, 3], P[3, 0] = coupling, 3 * coupling
    P[0, 0] -= coupling
    P[3, 3] -= 3 * coupling
    # The one bridge carries equal flows both ways, so each block keeps its own proportions.
    exact = np.kron([0.75, 0.25], [0.3, 0.4, 0.3])
    assert MarkovChain(P).stationary() == pytest.approx(exact, rel=1e-12)
    assert MarkovChain(P).is_ergodic()


def test_a_stationary_law_may_span_more_than_floating_point_does():
    # Two wells, with a pass between them whose probability is 1e-400.
    up = np.repeat([1e-5, 0.1], 100)
    law = MarkovChain(birth_and_death(up, up[::-1])).stationary()
    assert law[:50] == pytest.approx(0.5 * (1 - 1e-4) * 1e-4 ** np.arange(50), rel=1e-10, abs=0)
    assert law[::-1][:50] == pytest.approx(law[:50], rel=1e-10, abs=0)


@pytest.mark.parametrize("p", [Fraction(1, 10), Fraction(18, 37), Fraction(3, 5)])
def test_absorption_solves_the_gamblers_ruin(p):
    up, down = np.full(100, float(p)), np.full(100, float(1 - p))
    up[0] = down[-1] = 0
    ending = MarkovChain(birth_and_death(up, down)).absorption()
    ratio = (1 - p) / p
    wins = [(1 - ratio**k) / (1 - ratio**100) for k in range(101)]
    chances = np.array([[1 - win, win] for win in wins], dtype=float)
    rounds = [float((100 * win - k) / (2 * p - 1)) for k, win in enumerate(wins)]
    assert ending.classes == ((0,), (100,))
    assert ending.probabilities == pytest.approx(chances, rel=1e-12, abs=0)
    assert ending.mean_steps == pytest.approx(rounds, rel=1e-12)


def test_a_very_slow_leak_is_still_absorbed():
    ending = MarkovChain([[0, 1, 1e-20, 0], [1, 0, 0, 3e-20], [0, 0, 1, 0], [0, 0, 0, 1]])
    assert ending.absorption().probabilities[0] == pytest.approx([0.25, 0.75], rel=1e-14)
    assert ending.absorption().mean_steps[0] == pytest.approx(2 / 4e-20, rel=1e-14)


def test_a_leak_too_slow_to_represent_is_an_error():
    with pytest.raises(ValueError, match="too small to compute with"):
        MarkovChain([[1, 0, 0], [0, 1, 1e-200], [1e-200, 1, 0]]).absorption()


def test_reversibility():
    assert weather.is_reversible()
    assert MarkovChain(birth_and_death([0.2] * 5, np.arange(1, 6) / 10)).is_reversible()
    assert not MarkovChain(THREE_STATES).is_reversible()
    faint_circuit = np.eye(3) + 1e-20 * np.roll(np.eye(3), 1, axis=1)
    assert not MarkovChain(faint_circuit).is_reversible()


def test_several_stationary_laws_are_an_error_that_names_the_classes():
    chain = MarkovChain([[0, 1, 0], [1, 0, 0], [0, 0, 1]], states=["a", "b", "c"])
    with pytest.raises(ValueError, match=r"not unique.*\{'a', 'b'\}, \{'c'\}"):
        chain.stationary()


@pytest.mark.parametrize("m", [3, 300])
def test_each_step_is_plain_inversion_of_its_row(m, rng):
    P = rng.random((m, m)) * (rng.random((m, m)) < 0.5) + np.roll(np.eye(m), 1, axis=1)
    P /= P.sum(axis=1, keepdims=True)
    path = MarkovChain(np.asfortranarray(P)).simulate(2000, start=2, rng=5)
    u = np.random.default_rng(5).random(2001)[1:]
    assert path[0] == 2
    assert np.array_equal(path[1:], (P.cumsum(axis=1)[path[:-1]] <= u[:, None]).sum(axis=1))


def test_runs_are_independent_paths_with_the_right_joint_law(rng):
    start = np.array([0.5, 0.2, 0.3])
    joint = (start[:, None, None] * WEATHER[:, :, None] * WEATHER).ravel()

    def coded_paths(size, rng):
        return weather.simulate(2, start, runs=size, rng=rng) @ [9, 3, 1]

    checks.sampler(coded_paths, stats.rv_discrete(values=(range(27), joint)), rng=rng)
    rain = Estimate.from_samples(weather.simulate(2, "sunny", runs=10**6, rng=rng)[:, 2] == 2)
    checks.agrees(rain, 0.375)
    with pytest.raises(checks.CheckFailed):
        checks.agrees(rain, 0.38)


def test_empty_requests():
    assert weather.simulate(0, "rainy").tolist() == [2]
    assert weather.simulate(4, runs=0).shape == (0, 5)


def test_the_matrix_cannot_change_behind_the_chain():
    P = WEATHER.copy()
    chain = MarkovChain(P)
    P[0] = 1, 0, 0
    assert np.array_equal(chain.P, WEATHER)
    with pytest.raises(ValueError, match="read-only"):
        chain.P[0, 0] = 1


@pytest.mark.slow
def test_plain_python_gives_the_same_paths_and_walks():
    script = (
        "from mclib import markov, walks\n"
        "print(markov.MarkovChain([[0.3, 0.7], [0.9, 0.1]]).simulate(50, runs=3, rng=1))\n"
        "print(walks.until_absorbed((0, 0), low=-3, high=4, runs=20, rng=1))\n"
        "print(walks.until_return(3, max_steps=50, runs=20, rng=1))"
    )
    compiled, plain = printed_with_and_without_jit(script)
    assert compiled == plain


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: MarkovChain([[1, 0], [0.5, 0.4]]), ValueError, r"row 1 of P sums to 0.9, not 1"),
        (lambda: MarkovChain(WEATHER.T), ValueError, "row 0 .* looks transposed"),
        (lambda: MarkovChain([[0, 1], [0, 0]], states="ab"), ValueError, r"'b'.*P\[1, 1\] = 1"),
        (lambda: MarkovChain([[1, 0], [1.1, -0.1]]), ValueError, "row 1 .* -0.1 in column 1"),
        (lambda: MarkovChain([[1, 0], [np.nan, 1]]), ValueError, "finite"),
        (lambda: MarkovChain([[0.5, 0.5]]), ValueError, "square"),
        (lambda: MarkovChain([]), ValueError, "square"),
        (lambda: MarkovChain(WEATHER, states=["a", "b"]), ValueError, "3 different names"),
        (lambda: MarkovChain(WEATHER, states="aab"), ValueError, "3 different names"),
        (lambda: MarkovChain(WEATHER, states=[1, 2, 3]), TypeError, "strings"),
        (lambda: MarkovChain(WEATHER, states={"a", "b", "c"}), TypeError, "order of the rows"),
        (lambda: weather.simulate(5, "foggy"), ValueError, "'rainy'.*'foggy'"),
        (lambda: weather.simulate(5, 3), ValueError, "from 0 to 2"),
        (lambda: weather.simulate(5, -1), ValueError, "from 0 to 2"),
        (lambda: weather.simulate(5, 1.0), TypeError, "integer index"),
        (lambda: weather.simulate(1e6), TypeError, "steps"),
        (lambda: weather.simulate(5, runs=-1), ValueError, "runs"),
        (lambda: weather.law(-1), ValueError, "steps"),
        (lambda: weather.law(1, [0.5, 0.5]), ValueError, "3 probabilities"),
        (lambda: weather.law(1, [1, 1, 1]), ValueError, "sum to 1"),
        (lambda: weather.period("foggy"), ValueError, "state must be one of"),
    ],
)
def test_bad_input_names_the_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()
