"""The limits of projections, against the forecast errors of their models in closed form.

The past is long, so that the error in the models' estimates is of no account.
"""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats

from graduation import fit_arima, project_curves

YEARS = np.arange(1700, 2000)
SHOCKS = np.random.default_rng(0).normal(size=(2, 300))
LOG_TOTAL = 0.5 + 0.02 * signal.lfilter([1, -0.4], [1, -1], SHOCKS[0])
MEAN_AGE = 24 + np.cumsum(0.02 + 0.04 * SHOCKS[0] + 0.03 * SHOCKS[1])
AHEAD = 8


def gamma_parameters(mean_age):
    return np.column_stack([np.exp(LOG_TOTAL), mean_age, np.full(300, 25), mean_age - 1])


@cache
def projection(*level):
    options = {"level": level[0]} if level else {}
    return project_curves(YEARS, gamma_parameters(MEAN_AGE), AHEAD, curve="gamma", **options)


def forecast(series, order, drift=False):
    fit = fit_arima(series, order, constant=drift, method="ml")
    ar = np.convolve([1, -1], [1, *-fit.model.ar])
    psi = signal.lfilter([1, *-fit.model.ma], ar, signal.unit_impulse(AHEAD))
    return fit.forecast(AHEAD).values, fit.model.variance * np.cumsum(psi**2)


def total_law():
    centre, variance = forecast(LOG_TOTAL, (0, 1, 1))
    return stats.norm(centre, np.sqrt(variance))


def mean_age_law(past=MEAN_AGE):
    """With the mean and the variance of an even mixture of the two models' forecasts."""
    (one, first), (other, second) = forecast(past, (0, 1, 1), True), forecast(past, (1, 1, 1))
    return stats.norm((one + other) / 2, np.sqrt((first + second) / 2 + (one - other) ** 2 / 4))


def assert_reach(found, law, level, tolerance):
    median, lower, upper = found
    reach = law.ppf((1 + level) / 2) - law.mean()
    assert_allclose([median - lower, upper - median], [reach, reach], rtol=tolerance)


@pytest.mark.parametrize("asked", [(), (0.8,)], ids=["default", "80%"])
def test_total_and_mean_age_have_their_models_limits(asked):
    future, (level,) = projection(*asked), asked or (0.95,)
    assert future.level == level
    assert_reach(np.log(future.total.T), total_law(), level, 0.03)
    assert_reach(future.mean_age.T, mean_age_law(), level, 0.03)
    table = future.to_dict()
    for name, limits in (("total", future.total), ("mean_age", future.mean_age)):
        assert_allclose([table[f"{name}_lower"], table[f"{name}_upper"]], limits.T[1:])


@pytest.mark.parametrize("asked", [(), (0.8,)], ids=["default", "80%"])
def test_limits_of_rates_join_the_errors_of_level_and_timing(asked):
    """The two have a correlation of 0.8, so they partly cancel before the mode and add after."""
    future, (level,) = projection(*asked), asked or (0.95,)
    mean_age = future.mean_age[0, 0]
    ages = mean_age + np.array([-4.0, -1.0, 6.0])
    # This gamma curve has the shape 25 and the scale 1, and starts 25 years before its mean.
    by_mean = 1 - 24 / (ages - mean_age + 25)
    of_total, of_mean = total_law().std()[0], by_mean * mean_age_law().std()[0]
    sd = np.sqrt(of_total**2 + of_mean**2 + 2 * 0.8 * of_total * of_mean)
    assert_reach(np.log(future.rates(ages))[:, 0], stats.norm(0, sd), level, 0.08)


def test_limits_widen_where_the_models_of_the_mean_age_disagree():
    turning = MEAN_AGE - 0.1 * np.maximum(YEARS - 1985, 0)
    future = project_curves(YEARS, gamma_parameters(turning), AHEAD, curve="gamma")
    assert_reach(future.mean_age.T, mean_age_law(turning), 0.95, 0.03)
