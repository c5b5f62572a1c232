"""Weibull fits against the NIST handbook, SciPy's likelihood, and the distribution that drew the samples."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from solder_fem.formats.life_data.lives import read_lives
from solder_fem.life import fit_weibull

[NIST] = read_lives(Path(__file__).parents[1] / "data" / "weibull-nist.csv")


def test_nist_handbook_8_4_1_3():
    fit = fit_weibull(NIST.failures, NIST.suspensions)
    assert (fit.shape, fit.scale) == approx((1.7208, 606.53), rel=1e-4)
    assert (fit.failures, fit.suspensions) == (10, 10)


def test_suspensions_among_the_failures_match_scipy():
    failures, suspensions = [4686, 5120, 5790, 6010, 6230, 6800], [3000, 5500, 6100, 7027]
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData(failures, right=suspensions), 8, floc=0, scale=6000)
    fit = fit_weibull(failures, suspensions)
    assert (fit.shape, fit.scale) == approx((shape, scale), rel=1e-4)


def assert_top_and_curvature(fit, log_likelihood):
    """Of a likelihood in ln(1 % life) and ln(shape), for 95 % bounds."""
    best, steps = np.log([fit.life(0.01), fit.shape]), 1e-4 * np.eye(2)
    assert [(log_likelihood(*best + a) - log_likelihood(*best - a)) / 2e-4 for a in steps] == approx([0, 0], abs=1e-4)
    curvature = [
        [sum(i * j * log_likelihood(*best + i * a + j * b) for i in (1, -1) for j in (1, -1)) / 4e-8 for b in steps]
        for a in steps
    ]
    reach = 1.959964 * np.sqrt(np.diag(np.linalg.inv(-np.array(curvature))))
    assert fit.life_bounds(0.01) == approx(np.exp([best[0] - reach[0], best[0] + reach[0]]), rel=1e-4)
    assert fit.shape_bounds == approx(np.exp([best[1] - reach[1], best[1] + reach[1]]), rel=1e-4)


def test_bounds_follow_the_curvature_of_the_likelihood():
    fit = fit_weibull(NIST.failures, NIST.suspensions, confidence=0.95)
    reduced = np.log(-np.log(0.99))

    def log_likelihood(log_life, log_shape):  # in terms of the 1 % life, so that no chain rule is shared
        law = stats.weibull_min(np.exp(log_shape), scale=np.exp(log_life - reduced / np.exp(log_shape)))
        return law.logpdf(NIST.failures).sum() + law.logsf(NIST.suspensions).sum()

    assert_top_and_curvature(fit, log_likelihood)


def test_bounds_hold_the_truth_as_often_as_they_say():
    held = []
    for lives in 1000 * np.random.default_rng(1).weibull(7, (600, 32)):
        fit = fit_weibull(lives[lives < 1050], np.full((lives >= 1050).sum(), 1050))
        held.append([fit.shape_bounds[0] < 7 < fit.shape_bounds[1], fit.scale_bounds[0] < 1000 < fit.scale_bounds[1]])
    assert np.mean(held, axis=0) == approx([0.9, 0.9], abs=0.037)  # three standard errors of 600 trials


def test_ranks_are_adjusted_for_suspensions():
    """In F S F S F, Johnson's increments are 6/6, 5/4 and 3.75/2."""
    fit = fit_weibull([5100, 15000, 40000], [9500, 22000], method="rank")
    assert [rank for _, rank in fit.points] == approx([(order - 0.3) / 5.4 for order in (1, 2.25, 4.125)])


def test_a_suspension_outlives_a_failure_at_the_same_cycle():
    fit = fit_weibull([100, 200], [200], method="rank")
    assert [rank for _, rank in fit.points] == approx([0.7 / 3.4, 1.7 / 3.4])


@pytest.mark.parametrize("method", ["rank", "rank-y"])
def test_rank_regression_matches_a_least_squares_line(method):
    x, y = np.log(NIST.failures), np.log(-np.log(1 - (np.arange(1, 11) - 0.3) / 20.4))
    line = stats.linregress(y, x) if method == "rank" else stats.linregress(x, y)
    expected = (1 / line.slope, line.intercept) if method == "rank" else (line.slope, -line.intercept / line.slope)
    fit = fit_weibull(NIST.failures, NIST.suspensions, method=method)
    assert (fit.shape, np.log(fit.scale), fit.r_squared) == approx((*expected, line.rvalue**2))


READOUTS = [(0, 500)] + [(500, 1000)] * 3 + [(800, 1500)] * 6 + [(1500, 2000)] * 9


def test_intervals_among_exact_failures_reach_the_top_of_their_likelihood():
    """The likelihood is written out here in terms of the 1 % life, with nothing of SciPy's distributions."""
    exact, whole, (low, high) = np.array([1320, 1710]), np.array([1000, 2000, 2000, 2000]), np.transpose(READOUTS)
    fit = fit_weibull(exact, whole, intervals=READOUTS, confidence=0.95)

    def log_likelihood(log_life, log_shape):
        def hazard(cycles):
            return -np.log(0.99) * (cycles / np.exp(log_life)) ** np.exp(log_shape)

        seen = log_shape + np.log(hazard(exact) / exact) - hazard(exact)
        return seen.sum() - hazard(whole).sum() + np.log(np.exp(-hazard(low)) - np.exp(-hazard(high))).sum()

    assert_top_and_curvature(fit, log_likelihood)


def test_narrow_intervals_give_the_handbooks_fit():
    fit = fit_weibull([], NIST.suspensions, intervals=[(life - 0.5, life + 0.5) for life in NIST.failures])
    assert (fit.shape, fit.scale) == approx((1.7208, 606.53), rel=1e-4)


@pytest.mark.parametrize("first", [2, 400, 1999])
def test_two_readouts_are_met_exactly(first):
    fit = fit_weibull([], [2000] * 7, intervals=[(0, first)] * 2 + [(first, 2000)] * 11)
    assert [fit.distribution.failed(cycles) for cycles in (first, 2000)] == approx([2 / 20, 13 / 20], rel=1e-5)


def test_readouts_are_plotted_by_the_product_limit():
    """Of 10 parts 2 fail, 4 are removed, and then 3 of 4: 0.2 have failed, and then 1 − 0.8 / 4."""
    fit = fit_weibull([], [500] * 4 + [900], intervals=[(0, 500)] * 2 + [(500, 900)] * 3)
    assert np.array(fit.points) == approx(np.array([(500, 2.2 / 10.4), (900, 8.2 / 10.4)]))
