"""ARIMA's standard errors, criteria and tests, against statsmodels and the definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tools.numdiff import approx_fprime, approx_hess
from statsmodels.tsa.statespace.sarimax import SARIMAX

from graduation import fit_arima
from tests.support import SAMPLES

AIRLINE = np.log(np.loadtxt(SAMPLES / "airline.csv", delimiter=",", skiprows=1, usecols=2))


def arma(length, seed=0):
    shocks = np.random.default_rng(seed).normal(size=length)
    return 3 + signal.lfilter([1, 0.4], [1, -0.6], shocks)


def peer(series, fit):
    """The same model at the same parameters, with the variance at its maximum."""
    model, constant = fit.model, fit.constant_estimated
    twin = SARIMAX(
        series,
        order=fit.orders.order,
        seasonal_order=fit.orders.seasonal if fit.orders.s else (0, 0, 0, 0),
        trend="c" if constant else "n",
        simple_differencing=True,
        concentrate_scale=True,
    )
    intercept = model.constant * (1 - model.ar.sum()) * (1 - model.seasonal_ar.sum())
    parts = [intercept] * constant, model.ar, -model.ma, model.seasonal_ar, -model.seasonal_ma
    return twin.filter(np.concatenate(parts), cov_type="none")


def test_the_least_squares_covariance_is_box_and_jenkins():
    w = arma(40)
    fit = fit_arima(w, (1, 0, 1), constant=True)

    def terms(unknowns):
        """The correction for the start, and then the residuals."""
        backforecast, phi, theta, mean = unknowns
        a = signal.lfilter([1, -phi], [1, -theta], np.r_[backforecast, w - mean])
        return np.r_[phi * backforecast, a]

    at = np.r_[fit.backforecasts, fit.model.parameters, fit.model.constant]
    signs, slopes = np.r_[-1, np.ones(41)], approx_fprime(at, terms, centered=True)
    squares, hessian = signs @ terms(at) ** 2, slopes.T * signs @ slopes
    covariance = np.linalg.inv(hessian) * squares / 37
    sd = np.sqrt(covariance.diagonal())
    assert fit.df == 37
    assert_allclose([fit.sum_of_squares, fit.model.variance], [squares, squares / 37])
    assert_allclose(fit.hessian, hessian, atol=1e-6)
    assert_allclose(fit.covariance, covariance, rtol=1e-6)
    assert_allclose(fit.correlation, covariance / np.outer(sd, sd), rtol=1e-6)
    assert_allclose(fit.sd, sd, rtol=1e-6)
    assert_allclose([fit.se, fit.to_dict()["se"]], [sd[1:]] * 2, rtol=1e-6)


@pytest.mark.parametrize("method", ["ls", "ml"])
def test_errors_in_a_long_series_are_the_asymptotic_ones(method):
    fit = fit_arima(arma(3000), (1, 0, 1), constant=True, method=method)
    phi, theta = fit.model.parameters
    shared = ((1 - phi * theta) / (phi - theta)) ** 2
    of_mean = fit.model.variance * ((1 - theta) / (1 - phi)) ** 2
    variances = np.array([shared * (1 - phi**2), shared * (1 - theta**2), of_mean]) / 3000
    assert_allclose(fit.se, np.sqrt(variances), rtol=0.03)


@pytest.mark.parametrize("method", ["ls", "ml"])
@pytest.mark.parametrize(
    ("series", "orders", "constant"),
    [(arma(25), [(1, 0, 1)], True), (AIRLINE[:60], [(0, 1, 1), (1, 1, 0, 12)], False)],
    ids=["arma", "seasonal"],
)
def test_the_likelihood_and_aicc_are_statsmodels(series, orders, constant, method):
    fit = fit_arima(series, *orders, constant=constant, method=method)
    expected = peer(series, fit)
    assert_allclose([fit.log_likelihood, fit.aicc], [expected.llf, expected.aicc], rtol=1e-6)


def test_orders_are_chosen_by_that_aicc():
    series = arma(40)
    chosen = fit_arima(series)
    # A mixed model may have several maxima, of which the choice need not find the same.
    usable = [c for c in chosen.candidates if (c.orders.p > 0) != (c.orders.q > 0)]
    fits = [fit_arima(series, c.orders.order, constant=c.constant, method="ml") for c in usable]
    expected = [peer(series, fit).aicc for fit in fits]
    assert len(usable) > 3
    assert_allclose([candidate.aicc for candidate in usable], expected, atol=0.01)
    assert chosen.aicc < min(expected) + 0.01


def test_forecast_errors_add_up_the_shocks_to_come():
    fit = fit_arima(AIRLINE, (1, 1, 1), (0, 1, 1, 12))
    phi, theta, seasonal = fit.model.parameters
    year = np.r_[1, np.zeros(11)]
    ma = np.convolve([1, -theta], np.r_[year, -seasonal])
    ar = np.convolve(np.convolve([1, -phi], [1, -1]), np.r_[year, -1])
    psi = signal.lfilter(ma, ar, signal.unit_impulse(30))
    se = np.sqrt(fit.sum_of_squares / (144 - 13 - 3) * np.cumsum(psi**2))
    forecast = fit.forecast(30)
    law, table = stats.norm(forecast.values, se), forecast.to_dict()
    assert_allclose(forecast.se, se)
    assert_allclose(forecast.interval(0.8), law.interval(0.8))
    assert_allclose(forecast.interval(), law.interval(0.95))
    assert_allclose([table["se"], table["lower"], table["upper"]], [se, *law.interval(0.95)])


def test_ljung_box_on_a_random_walk_is_that_of_its_steps():
    steps = np.random.default_rng(1).normal(size=30)
    check = fit_arima(np.cumsum([0, *steps]), (0, 1, 0)).check_residuals(8)
    expected = acorr_ljungbox(steps, [8]).to_numpy()[0]
    assert_allclose([check.ljung_box, check.p_value, check.df], [*expected, 8])
    assert_allclose(check.se, np.full(8, 30**-0.5))


def test_the_residual_check_allows_for_the_estimated_parameters():
    shocks = np.random.default_rng(2).normal(size=3000)
    series = signal.lfilter([1, 0, 0, 0, -0.5], [1, -0.6], shocks)
    fit = fit_arima(series, (1, 0, 0), (0, 0, 1, 4), constant=True)
    check = fit.check_residuals(12)
    # The series is long, so that it matters little how the first residuals are treated.
    expected = acorr_ljungbox(fit.forecast_errors, [12])["lb_stat"].item()
    assert (check.ljung_box, check.df) == (pytest.approx(expected, rel=0.05), 10)
    assert_allclose(check.p_value, stats.chi2.sf(check.ljung_box, 10))
    # Box and Pierce (1970): the autocorrelations are residuals of a regression on these columns.
    (phi, theta), lags = fit.model.parameters, np.arange(1, 13)
    columns = np.column_stack([phi ** (lags - 1), (lags % 4 == 0) * theta ** (lags // 4 - 1)])
    left = 1 - np.sum(np.linalg.qr(columns)[0] ** 2, axis=1)
    assert_allclose(check.se, np.sqrt(left / 3000), rtol=0.005)


@pytest.mark.parametrize(
    ("series", "orders", "constant"),
    [
        (arma(48), [(1, 0, 1)], True),
        (arma(60, 3), [(3, 0, 0)], True),
        (AIRLINE[:72], [(0, 1, 1), (0, 1, 1, 12)], False),
        (AIRLINE, [(1, 1, 1), (1, 1, 0, 12)], False),
    ],
)
def test_exact_likelihood_has_its_own_curvature_and_innovations(series, orders, constant):
    fit = fit_arima(series, *orders, constant=constant, method="ml")
    twin, count = peer(series, fit), len(fit.model.parameters)
    signs = np.where(["ma" in name for name in twin.model.param_names[constant:]], -1, 1)

    def likelihood(p):
        intercept = [p[-1] * (1 - p[: fit.orders.p].sum())] * constant
        return twin.model.loglike(np.r_[intercept, signs * p[:count]])

    at = np.r_[fit.model.parameters, [fit.model.constant] * constant]
    covariance = np.linalg.inv(-approx_hess(at, likelihood))
    assert_allclose(fit.se, np.sqrt(covariance.diagonal()), rtol=2e-3)
    expected = twin.standardized_forecasts_error[0] * np.sqrt(twin.scale)
    assert_allclose(fit.innovations, expected, atol=1e-5)


@pytest.mark.parametrize("method", ["ls", "ml"])
def test_ljung_box_keeps_its_level_near_a_unit_root(method):
    shocks = np.random.default_rng(5).normal(size=(100, 500))
    fits = (
        fit_arima(series, (2, 0, 0), constant=True, method=method)
        for series in signal.lfilter([1], [1, -1.8, 0.82], shocks)[:, 300:]
    )
    assert 1 <= sum(fit.check_residuals().p_value < 0.05 for fit in fits) <= 10
