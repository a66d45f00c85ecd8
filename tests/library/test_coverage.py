"""Every estimator's 95% interval covers the truth in 93-97% of 2,000 repeats."""

import numpy as np
import pytest
from scipy import stats

from mclib import integrate

pytestmark = pytest.mark.slow

REPEATS = 2000  # so that 93% and 97% are each four standard errors from 95%
NORMAL, WIDER = stats.norm(), stats.norm(0.3, 1.5)
SHIFTED = stats.norm(3)


def growth(u):
    return np.exp(u.mean(axis=1))


def mean_growth(dimension):
    return (dimension * np.expm1(1 / dimension)) ** dimension


def wave(u):
    return np.cos(2 * u.sum(axis=1))


MEAN_WAVE = np.cos(4) * np.sin(1) ** 4  # in four dimensions

PROBLEMS = {
    "expectation": (lambda rng: integrate.expectation(np.cos, NORMAL, 500, rng=rng), np.exp(-0.5)),
    "integral": (lambda rng: integrate.integral(np.sin, 0, np.pi, 500, rng=rng), 2),
    "importance": (
        lambda rng: integrate.importance(lambda z: z > 3, NORMAL, SHIFTED, 1000, rng=rng),
        NORMAL.sf(3),
    ),
    "self_normalised": (
        lambda rng: integrate.self_normalised(np.cos, lambda z: -(z**2) / 2, WIDER, 500, rng=rng),
        np.exp(-0.5),
    ),
    "antithetic": (lambda rng: integrate.antithetic(growth, 3, 1000, rng=rng), mean_growth(3)),
    "control_variates": (
        lambda rng: integrate.control_variates(
            growth, 3, 500, controls=lambda u: u[:, :2], means=[0.5, 0.5], rng=rng
        ),
        mean_growth(3),
    ),
    "stratified": (
        lambda rng: integrate.stratified(growth, 3, 500, strata=(5, 5), rng=rng),
        mean_growth(3),
    ),
    "stratified, two points each": (
        lambda rng: integrate.stratified(growth, 1, 200, strata=100, rng=rng),
        mean_growth(1),
    ),
    "sobol": (
        lambda rng: integrate.quasi_monte_carlo(wave, 4, 512, scrambles=8, rng=rng),
        MEAN_WAVE,
    ),
    "halton": (
        lambda rng: integrate.quasi_monte_carlo(
            wave, 4, 400, scrambles=4, sequence="halton", rng=rng
        ),
        MEAN_WAVE,
    ),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_interval_covers_95_percent(name, rng):
    run, truth = PROBLEMS[name]
    low, high = np.array([run(rng).interval() for _ in range(REPEATS)]).T
    coverage = np.mean((low <= truth) & (truth <= high))
    assert 0.93 <= coverage <= 0.97
