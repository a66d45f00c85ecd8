from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mclib import Estimate, checks
from mclib.fit import chi_square, kolmogorov_smirnov
from mclib.plot.fit import rootogram


@pytest.fixture(params=["chi_square", "kolmogorov_smirnov"])
def run_test(request, rng):
    return chi_square if request.param == "chi_square" else partial(kolmogorov_smirnov, rng=rng)


def require_uniform(pvalues):
    checks.follows(pvalues, stats.uniform())
    checks.agrees(Estimate.from_samples(pvalues), 0.5)


@pytest.mark.parametrize(
    "law",
    [stats.poisson(0.7), stats.poisson(500), stats.geom(1e-6), stats.cauchy()],
    ids=["few values", "many values", "too many values", "continuous"],
)
@pytest.mark.slow
def test_pvalues_are_uniform_when_the_law_is_right(run_test, law, rng):
    batches = law.rvs((600, 1000), random_state=rng)
    require_uniform([run_test(batch, law).pvalue for batch in batches])


def test_a_fitted_parameter_costs_a_degree_of_freedom(rng):
    batches = rng.poisson(0.6, (1000, 1000))
    results = [chi_square(batch, stats.poisson(batch.mean()), fitted=1) for batch in batches]
    require_uniform([result.pvalue for result in results])
    with pytest.raises(checks.CheckFailed):
        require_uniform([stats.chi2.sf(result.statistic, result.dof + 1) for result in results])


@pytest.mark.parametrize(
    ("law", "slightly_wrong"),
    [
        (stats.poisson(34), stats.poisson(34.2)),
        (stats.poisson(500), stats.poisson(500.8)),
        (stats.poisson(1e7), stats.poisson(1e7 + 120)),
        (stats.poisson(1e12), stats.poisson(1e12 + 40_000)),
        (stats.bernoulli(0.3), stats.bernoulli(0.31)),
        (stats.norm(), stats.t(15)),
    ],
)
def test_accepts_the_law_and_rejects_a_nearby_one(run_test, law, slightly_wrong, rng):
    draws = law.rvs(300_000, random_state=rng)
    assert run_test(draws, law).pvalue > 1e-6
    assert run_test(draws, slightly_wrong).pvalue < 1e-6


@pytest.mark.parametrize("stray", [0, 200])
def test_both_tails_are_kept(stray, rng):
    draws = rng.poisson(34, 100_000)
    draws[:60] = stray
    result = chi_square(draws, stats.poisson(34))
    assert result.impossible == 0
    assert result.pvalue < 1e-6


@pytest.mark.parametrize(
    ("law", "stray"),
    [
        (stats.poisson(34), -1),
        (stats.poisson(34), 33.5),
        (stats.binom(10, 0.5), 11),
        (stats.hypergeom(30, 12, 6), 2.5),
        (stats.rv_discrete(values=([0, 1, 2], [0.5, 0, 0.5])), 1),
        (stats.expon(), -1e-9),
    ],
)
def test_one_impossible_draw_is_enough(run_test, law, stray, rng):
    result = run_test(np.append(law.rvs(size=1000, random_state=rng), stray), law)
    assert (result.pvalue, result.impossible) == (0, 1)
    assert result.statistic > 0


laws = st.one_of(
    st.floats(-1, 8).map(lambda exponent: stats.poisson(10**exponent)),
    st.floats(-12, -0.1).map(lambda exponent: stats.geom(10**exponent)),
    st.builds(stats.binom, st.integers(1, 5000), st.floats(0.1, 0.9), st.integers(-50, 50)),
    st.builds(stats.gamma, st.floats(0.1, 1e4)),
    st.floats(-200, 200).map(lambda exponent: stats.norm(0, 10**exponent)),
)


@given(laws, st.integers(1000, 20_000), st.sampled_from([5, 50]))
def test_the_cells_of_any_law_are_thick_and_hold_everything(law, n, minimum):
    draws = law.rvs(n, random_state=np.random.default_rng(n))
    result = chi_square(draws, law, min_expected=minimum)
    assert result.expected.min() >= minimum - 1e-6
    assert result.expected == pytest.approx(n * np.diff(law.cdf(result.edges)))
    assert result.observed.tolist() == np.diff([np.sum(draws <= e) for e in result.edges]).tolist()
    assert result.pvalue == pytest.approx(stats.chisquare(result.observed, result.expected).pvalue)
    assert result.pvalue > 1e-8


@given(laws, st.integers(1, 5000))
def test_kolmogorov_smirnov_accepts_any_law_at_any_size(law, n):
    rng = np.random.default_rng(n)
    assert kolmogorov_smirnov(law.rvs(n, random_state=rng), law, rng=rng).pvalue > 1e-8


def test_kolmogorov_smirnov_matches_scipy_for_a_continuous_law(rng):
    for draws in rng.normal(size=(10, 50)):
        ours, scipys = kolmogorov_smirnov(draws, stats.norm()), stats.kstest(draws, "norm")
        assert (ours.statistic, ours.pvalue) == pytest.approx((scipys.statistic, scipys.pvalue))


@pytest.mark.parametrize("scaled_gap", [0.5, 1, 2, 3])
def test_the_limit_law_is_accurate_where_it_takes_over(scaled_gap):
    n = 10_001
    squeezed = np.arange(1, n + 1) / n * (1 - scaled_gap / np.sqrt(n))
    result = kolmogorov_smirnov(squeezed, stats.uniform())
    assert result.pvalue == pytest.approx(stats.kstwo.sf(result.statistic, n), rel=0.005)


def test_the_spreading_depends_only_on_rng():
    results = [kolmogorov_smirnov([0, 1, 1], stats.bernoulli(0.5), rng=seed) for seed in (1, 1, 2)]
    assert results[0] == results[1] != results[2]


def test_cells_that_expect_exactly_the_minimum_stay_apart():
    assert chi_square(np.arange(35) % 7, stats.randint(0, 7)).observed.tolist() == [5] * 7


@pytest.mark.parametrize("shift", [0, 10])
def test_a_listed_law_has_a_cell_for_each_value(shift):
    values = np.array([0.25, 0.5, 1e6])
    law = stats.rv_discrete(values=(values, [0.01, 0.01, 0.98]))(loc=shift)
    result = chi_square(np.repeat(values + shift, [12, 8, 980]), law)
    assert result.observed.tolist() == [12, 8, 980]
    assert result.statistic == pytest.approx(0.8)


@pytest.mark.parametrize("function", [chi_square, kolmogorov_smirnov, rootogram])
@pytest.mark.parametrize(
    ("samples", "law", "error", "message"),
    [
        ([], stats.norm(), ValueError, "samples must have 1 or more"),
        ([0, np.nan], stats.norm(), ValueError, "entry 1 is nan"),
        ([[0, 1]], stats.norm(), ValueError, "one-dimensional"),
        ([0, 1], "norm", TypeError, "frozen scipy.stats law"),
        ([0, 1], stats.poisson, TypeError, r"write stats.poisson\(mu\)"),
        ([0, 1], stats.poisson(-1), ValueError, "invalid parameters"),
        ([0, 1], stats.poisson([1, 2]), ValueError, "must be one law"),
    ],
)
def test_bad_input_is_named(function, samples, law, error, message):
    with pytest.raises(error, match=message):
        function(samples, law)


@pytest.mark.parametrize(
    ("n", "law", "options", "message"),
    [
        (9, stats.norm(), {}, "take more samples"),
        (1000, stats.poisson(0), {}, "too few values"),
        (1000, stats.bernoulli(0.5), {"fitted": 1}, "needs 3 cells"),
        (1000, stats.norm(), {"fitted": -1}, "fitted must be at least 0"),
        (1000, stats.norm(), {"min_expected": 0}, "min_expected must be positive"),
    ],
)
def test_a_test_that_cannot_be_made_is_refused(n, law, options, message):
    with pytest.raises(ValueError, match=message):
        chi_square(np.zeros(n), law, **options)


@pytest.mark.parametrize("law", [stats.poisson(34), stats.poisson(1e6), stats.norm()])
def test_a_rootograms_bars_hold_every_draw_and_end_near_the_axis(law, rng):
    draws = law.rvs(20_000, random_state=rng)
    bars = rootogram(draws, law).containers[0]
    assert len(bars) <= 80
    assert sum(bar.get_height() ** 2 for bar in bars) == pytest.approx(draws.size)
    ends = [bar.get_y() for bar in bars]
    assert np.abs(ends).max() < 3  # six standard deviations
    gaps = rootogram(draws, law, gaps_only=True).containers[0]
    assert [gap.get_height() for gap in gaps] == pytest.approx(ends)


def test_a_rootogram_shows_surplus_draws_below_the_axis(rng):
    draws = np.append(rng.poisson(34, 10_000), [0] * 25)
    first = rootogram(draws, stats.poisson(34), limits=(0, 60)).containers[0][0]
    assert first.get_y() == pytest.approx(-5, abs=1e-3)


def test_a_rootogram_refuses_what_it_cannot_draw():
    with pytest.raises(ValueError, match="low < high"):
        rootogram([1], stats.poisson(1), limits=(3, 1))
    with pytest.raises(ValueError, match="whole-number"):
        rootogram([0.5], stats.poisson(1, loc=0.5))
