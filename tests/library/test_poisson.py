import pkgutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mclib import checks, variates
from mclib.variates import poisson
from mclib.variates._count_kernels import ptrs_constants, walk
from mclib.variates.counts import _reach
from support import printed_with_and_without_jit

RANGES = {
    "auto": (0, 1e7),
    "gaps": (0, 1e4),
    "product": (0, 700),
    "sequential": (0, 700),
    "mode": (0, 1e7),
    "ptrs": (10, 1e7),
    "hybrid": (0, 1e7),
    "table": (0, 1e7),
}
each_method = pytest.mark.parametrize("method", RANGES)


@pytest.mark.parametrize(
    ("method", "rate"),
    [(method, 14.5) for method in RANGES]
    + [(method, rate) for method in ("auto", "hybrid", "table") for rate in (0.61, 500, 1e7)],
)
def test_fits_its_law_and_not_a_nearby_one(method, rate, rng):
    def draw(n, rng):
        return poisson(rate, n, method=method, rng=rng)

    checks.sampler(draw, stats.poisson(rate), size=500_000, rng=rng)
    with pytest.raises(checks.CheckFailed):
        checks.sampler(draw, stats.poisson(rate + 0.025 * rate**0.5), size=500_000, rng=rng)


@each_method
@given(fraction=st.floats(0, 1))
def test_any_rate_in_range(method, fraction):
    least, most = RANGES[method]
    rate = np.clip(most * (max(least, 1e-3) / most) ** fraction, least, most)
    checks.follows(poisson(rate, 1000, method=method, rng=1), stats.poisson(rate))


@each_method
def test_the_ends_of_the_range(method, rng):
    least, most = RANGES[method]
    checks.follows(poisson(most, 1000, method=method, rng=rng), stats.poisson(most))
    with pytest.raises(ValueError, match="rate"):
        poisson(most * 1.001, 1, method=method)
    if least == 0:
        for rate in (0, 5e-324, 1e-20):
            assert not poisson(rate, 5000, method=method, rng=rng).any()


@pytest.mark.parametrize(
    ("method", "rate"),
    [("sequential", rate) for rate in (0.01, 3, 700)]
    + [(method, rate) for method in ("mode", "table") for rate in (0.01, 1, 34.5, 1e4, 1e7)],
)
def test_the_searches_are_true_inversions(method, rate):
    u, draws = np.random.default_rng(1).random(5000), poisson(rate, 5000, method=method, rng=1)
    assert np.all((stats.poisson.cdf(draws - 1, rate) <= u) & (u < stats.poisson.cdf(draws, rate)))


def test_a_search_ends_when_rounding_has_lost_some_probability():
    mass, below = stats.poisson.pmf(30, 30), stats.poisson.cdf(29, 30)
    assert walk(1 - 2**-53, 30.0, 30, below - 1e-12, mass) == -1
    assert walk(0.0, 30.0, 30, below + 1e-12, mass) == -1


def test_the_table_leaves_out_a_negligible_probability():
    for rate in np.geomspace(1e-3, 1e7, 200):
        mode, reach = int(rate), _reach(rate)
        assert stats.poisson.cdf(mode - reach - 1, rate) < 1e-21
        assert stats.poisson.sf(mode + reach, rate) < 1e-21


def test_ptrs_has_a_true_envelope_and_a_true_squeeze():
    """Errors of this size are far too small for any sample to show."""
    for rate in np.concatenate([np.arange(10, 100, 0.03), np.geomspace(100, 1e7, 100)]):
        a, b, bound, squeeze = ptrs_constants(rate)
        k = np.arange(max(int(rate) - _reach(rate), 0), rate + _reach(rate))
        # The chance of acceptance is extreme at the ends of each count's interval of u.
        y = np.array([k, k + 1]) - rate - 0.43
        middle = 2 * a + b / 2 + abs(y)
        u = y / (middle + np.sqrt(middle**2 - 2 * b * abs(y)))
        assert np.allclose((2 * a / (0.5 - abs(u)) + b) * u, y)
        height = stats.poisson.pmf(k, rate) / bound
        assert np.max(height * (a / (0.5 - abs(u)) ** 2 + b)) < 1
        squeezed = (u[1] > -0.43) & (u[0] < 0.43)
        least_slope = a / (0.5 - abs(np.clip(0, u[0], u[1]))) ** 2 + b
        assert np.min((height * least_slope)[squeezed]) > squeeze


@pytest.mark.parametrize(
    ("method", "rate", "size", "chosen"),
    [
        ("hybrid", 59.9, 100, "sequential"),
        ("hybrid", 60, 100, "ptrs"),
        ("auto", 500, 100, "ptrs"),
        ("auto", 500, 10**5, "table"),
    ],
)
def test_which_method_is_chosen(method, rate, size, chosen):
    first, second = (poisson(rate, size, method=name, rng=1) for name in (method, chosen))
    assert np.array_equal(first, second)


@each_method
@pytest.mark.parametrize(("size", "shape"), [(0, (0,)), (1, (1,)), ((2, 3), (2, 3))])
def test_shapes(method, size, shape):
    draws = poisson(20, size, method=method)
    assert (draws.shape, draws.dtype) == (shape, np.int64)


@pytest.mark.slow
def test_plain_python_gives_the_same_draws():
    script = (
        "from mclib.variates import poisson, von_neumann_exponential\n"
        "print(von_neumann_exponential(300, rng=1).tolist())\n"
        "print(poisson(1e7, 3000, method='ptrs', rng=1).tolist())\n"
        f"for method in {list(RANGES)}:\n"
        "    for rate in 12.5, 300: print(poisson(rate, 300, method=method, rng=1))"
    )
    compiled, plain = printed_with_and_without_jit(script)
    assert compiled == plain


def test_no_module_shares_a_name_with_a_function():
    modules = {module.name for module in pkgutil.iter_modules(variates.__path__)}
    assert modules and not modules & set(variates.__all__)


@pytest.mark.parametrize(
    ("rate", "method", "error", "message"),
    [
        (-1, "auto", ValueError, "must not be negative"),
        (np.nan, "auto", ValueError, "rate must be finite"),
        ([1, 2], "auto", TypeError, "single real number"),
        (2e7, "auto", ValueError, "at most 10,000,000"),
        (800, "product", ValueError, "'product' works for a rate from 0 to 700"),
        (9.9, "ptrs", ValueError, "from 10 to"),
        (0, "ptrs", ValueError, "from 10 to"),
        (3, "fast", ValueError, "method must be one of"),
    ],
)
def test_bad_input_names_the_cause(rate, method, error, message):
    with pytest.raises(error, match=message):
        poisson(rate, 5, method=method)
