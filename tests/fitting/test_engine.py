"""The batched fits against SciPy, exact data and simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from benchmarks import fit_nist
from graduation import Schedules, Status, choose_curve, fit_1974, fit_schedules
from graduation.curves import CURVES, HADWIGER
from tests.support import shared

AGES = np.arange(15.0, 50)
TRUTH = np.array([1.8, 26, 27.8, 29.3])
RATES = HADWIGER.values(TRUTH, AGES)


def births(count, exposure, seed=0):
    events = np.random.default_rng(seed).poisson(exposure * RATES, (count, len(AGES)))
    return Schedules.of(AGES, events=events, exposure=exposure)


def test_poisson_is_the_maximum_of_scipys_likelihood():
    data = births(1, 300)

    def cost(p):
        total, mean, variance, mode = p
        gap = mean - mode
        rates = total * stats.gamma.pdf(AGES, variance / gap**2, mean - variance / gap, gap)
        return -stats.poisson.logpmf(np.rint(300 * data.rates[0]), 300 * rates).sum()

    peer = optimize.minimize(cost, [2, 29, 26, 28], method="Nelder-Mead", tol=1e-9)
    assert_allclose(fit_schedules(data, "gamma").parameters[0], peer.x, rtol=1e-5)


@pytest.mark.parametrize("method", ["chi2", "ols"])
def test_least_squares_is_the_decks(method):
    data = births(1, 800)
    ours = fit_schedules(data, method=method)
    deck = fit_1974(AGES, data.rates[0], data.exposure[0], weights=method, trim=False)
    assert_allclose(ours.parameters[0], deck.parameters, rtol=1e-6)
    assert_allclose(ours.covariance[0], deck.covariance, rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("hadwiger", [1.5, 28, 31.5, 30.8]),
        ("gamma", [1.8, 29.3, 26, 27.8]),
        ("beta", [1.8, 28, 29, 25, 55]),
        ("peristera-kostaki", [0.13, 29, 6, 8]),
        ("mixture", [0.25, 5, 20.2, 20.6, 1.5, 24, 30.4, 31]),
    ],
)
def test_exact_rates_give_back_their_curve_which_aic_then_chooses(name, truth):
    data = Schedules.of(AGES, CURVES[name].values(truth, AGES), exposure=1e6)
    candidates = [fit_schedules(data, curve) for curve in (name, "beta50")]
    assert_allclose(candidates[0].parameters[0], truth, rtol=1e-5)
    assert choose_curve(candidates).chosen[0] == 0


def test_five_year_groups_are_averages_and_fixed_parameters_stay():
    groups = Schedules.of(AGES[::5], RATES.reshape(7, 5).mean(axis=1), exposure=1e4, widths=5)
    assert_allclose(fit_schedules(groups).rates(AGES)[0][0], RATES, atol=1e-7)
    held = fit_schedules(groups, fixed={"D": 30})
    assert held.parameters[0, 3] == 30 and not held.covariance[0, 3].any()


def test_bad_schedules_are_named_and_disturb_no_other():
    good = births(1, 500)
    rows = [good.rates[0], 0 * RATES, -RATES, RATES * np.nan, 0.1 * (AGES == 30), RATES * np.inf]
    fits = fit_schedules(Schedules.of(AGES, [*rows, AGES / 400], exposure=500))
    assert [Status(status).name for status in fits.status[:6]] == [
        "CONVERGED", "ALL_ZERO", "INVALID_DATA", "NO_DATA", "TOO_FEW_POINTS", "INVALID_DATA",
    ]  # fmt: skip
    assert np.isnan(fits.parameters[1:]).all()
    assert_allclose(fits.parameters[0], fit_schedules(good).parameters[0], rtol=1e-9)


def test_seventy_births_give_an_unbiased_total_with_an_honest_interval():
    fits = fit_schedules(births(3000, 39))
    lower, upper = fits.total_interval.T
    assert np.nanmean(fits.total) == pytest.approx(1.8, rel=0.01)
    assert 0.93 < np.mean((lower < 1.8) & (upper > 1.8)) < 0.97


def test_pooling_helps_keeps_pools_apart_and_serves_a_region_without_births():
    data = births(40, 40)
    data.rates[0] = 0
    pools = np.arange(40) % 2
    pooled, alone = fit_schedules(data, pools=pools), fit_schedules(data)
    errors = [np.std(fits.total[1:]) for fits in (pooled, alone)]
    assert pooled.converged.all() and errors[0] < errors[1] / 2
    second = fit_schedules(data.take(slice(1, None, 2)), pools=np.zeros(20))
    assert_allclose(pooled.parameters[1::2], second.parameters, rtol=1e-7)


@pytest.mark.parametrize("name", ["MGH10", "Rat43", "Bennett5"])
def test_nists_hard_regressions(name):
    digits = fit_nist.digits(shared(f"published/nist_nls/{name}.dat"), fit_nist.MODELS[name])
    assert (digits >= [6, 4]).all()
