"""The covariance of the 1974 estimator, for every kind of weights, against Berge's formula."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from graduation import fit_1974
from tests.graduation.engine.fitting.information import assert_covariance, sandwich, slopes

AGES = np.arange(15.0, 50)
WOMEN = np.linspace(900, 1400, 35)
BIRTHS = np.random.default_rng(0).poisson(WOMEN * 1.8 * stats.gamma.pdf(AGES, 12, 12, 1.4))
RATES = BIRTHS / WOMEN
CARDS = 1 + AGES % 3


def gamma_curve(p, ages):
    total, mean, variance, mode = p
    scale = mean - mode
    return total * stats.gamma.pdf(ages, variance / scale**2, mean - variance / scale, scale)


@pytest.mark.parametrize(
    ("weights", "exposed"),
    [("chi2", True), ("ols", True), ("cards", True), ("ols", False), ("cards", False)],
)
def test_the_covariance_is_the_sandwich_over_the_ages_used(weights, exposed):
    given = CARDS if weights == "cards" else weights
    fit = fit_1974(AGES, RATES, WOMEN if exposed else None, curve="gamma", weights=given)
    used = np.flatnonzero(BIRTHS >= 5 if exposed else BIRTHS)
    ages, variances = AGES[used], (RATES / WOMEN)[used]
    held = {"chi2": 1 / variances, "ols": np.ones(len(used)), "cards": CARDS[used]}[weights]
    minimum = held @ (RATES[used] - gamma_curve(fit.parameters, ages)) ** 2
    noise = variances if exposed else minimum / (len(used) - 4) / held
    expected = sandwich(slopes(lambda p: gamma_curve(p, ages), fit.parameters), held, noise)
    assert_allclose(fit.minimum, minimum)
    assert_covariance(fit.covariance, expected)
    errors = np.sqrt(expected.diagonal())
    assert_allclose([fit.standard_errors, fit.to_dict()["se"]], [errors] * 2, rtol=1e-5)
