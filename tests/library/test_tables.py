import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mclib import checks
from mclib.variates import AliasTable, GuideTable, discrete
from support import printed_with_and_without_jit

weight = st.one_of(st.just(0.0), st.floats(1e-9, 1e3))
weight_lists = st.lists(weight, min_size=1, max_size=40).filter(any).map(np.array)
both_tables = pytest.mark.parametrize("table", [GuideTable, AliasTable])


@both_tables
def test_fits_its_law_and_not_a_nearby_one(table, rng):
    sample = table(stats.binom.pmf(range(31), 30, 0.4)).sample
    checks.sampler(lambda n, rng: sample(n, rng=rng), stats.binom(30, 0.4), size=10**6, rng=rng)
    with pytest.raises(checks.CheckFailed):
        checks.follows(sample(10**6, rng=rng), stats.binom(30, 0.402))


@given(weight_lists)
def test_a_guide_table_is_plain_inversion(weights):
    u = np.random.default_rng(3).random(500)
    expected = np.searchsorted(np.cumsum(weights) / weights.sum(), u)
    assert np.array_equal(discrete(weights, 500, rng=3), expected)


@given(weight_lists)
def test_an_alias_table_keeps_every_probability(weights):
    table = AliasTable(weights)
    area = table.keep + np.bincount(table.alias, 1 - table.keep, weights.size)
    assert area / weights.size == pytest.approx(weights / weights.sum(), abs=1e-14)
    assert not area[weights == 0].any()


@both_tables
@pytest.mark.parametrize("scale", [1e-320, 1e308])
def test_the_scale_of_the_weights_does_not_matter(table, scale):
    drawn = table([scale, 0, scale]).sample((20, 5), rng=1)
    assert np.array_equal(drawn, table([1, 0, 1]).sample((20, 5), rng=1))


@pytest.mark.slow
def test_plain_python_gives_the_same_draws():
    script = (
        "from mclib.variates import AliasTable, GuideTable\n"
        "for table in AliasTable, GuideTable: print(table(range(50)).sample(200, rng=1))"
    )
    compiled, plain = printed_with_and_without_jit(script)
    assert compiled == plain


@both_tables
@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ([], "1 or more"),
        ([0, 0], "all zero"),
        ([1, -2], "entry 1 is -2"),
        ([1, np.inf], "entry 1 is inf"),
        ([[1, 2]], "one-dimensional"),
    ],
)
def test_bad_weights_name_the_cause(table, weights, message):
    with pytest.raises(ValueError, match=message):
        table(weights)
