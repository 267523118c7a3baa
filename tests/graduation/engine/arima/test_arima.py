"""ARIMA against published examples, the plain definition and statsmodels."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.stats import multivariate_normal
from statsmodels.tsa.arima_process import arma_acovf

from graduation.engine.arima import ArimaControls, ArimaModel, ArimaOrders, ArimaState, fit_arima
from graduation.engine.arima.differencing import difference
from graduation.engine.arima.preliminary import preliminary_estimates
from tests.support import SAMPLES, run, run_json, shared

EARTH = ("arima", SAMPLES / "earth_rotation.csv", "--order", "1,1,2", "--constant")
AIRLINE = ("arima", SAMPLES / "airline.csv", "--log")
AIRLINE_ORDERS = ArimaOrders.of((0, 1, 1), (0, 1, 1, 12))


def nag(name):
    example = json.loads(shared("published/nag_examples.json").read_text())[name]
    return example.get("in"), example["out"]


def test_the_example_of_g13aef_and_its_forecasts():
    fit = run_json("glid", *EARTH, "--tolerance", 0.0001, "--forecast", 2)
    assert_allclose(fit["ar"] + fit["ma"], [-0.0547, -0.5568, -0.6636], atol=5e-5)
    assert (round(fit["sum_of_squares"], 3), fit["df"]) == (9397.924, 25)
    assert_allclose(fit["state"], [64, -30.9807, -20.4502, -2.7215], atol=5e-5)
    assert_allclose(fit["hessian"][2][2:5], [9041.6, -9682.5, 546.26], rtol=1e-4)
    forecasts = [(step["value"], step["se"]) for step in fit["forecast"]]
    assert_allclose(forecasts, [(60.59, 19.39), (69.50, 34.99)], atol=5e-3)


def test_default_settings_reach_the_minimum_and_nags_residual_checks():
    fit = run_json("glid", *EARTH, "--lags", 10)
    assert fit["sum_of_squares"] == pytest.approx(9397.122, abs=5e-4)
    assert fit["ljung_box"]["statistic"] == pytest.approx(3.465, abs=5e-3)
    # NAG's search stops short of the minimum, so its third decimals differ a little.
    assert_allclose(fit["autocorrelations"][:5], [0.02, -0.04, -0.019, 0.068, -0.143], atol=2.5e-3)


def test_exact_likelihood_is_no_worse_than_nags():
    assert 9762 < run_json("glid", *EARTH, "--method", "ml")["objective"] <= 9762.154


def test_the_airline_model_is_found_and_fitted():
    chosen = run_json("glid", *AIRLINE)
    assert (chosen["order"], chosen["seasonal"]) == ([0, 1, 1], [0, 1, 1, 12])
    assert_allclose(chosen["ma"] + chosen["seasonal_ma"], [0.40182, 0.55694], atol=1e-5)
    fit = run_json("glid", *AIRLINE, "--order", "0,1,1", "--seasonal", "0,1,1,12")
    assert_allclose(fit["ma"] + fit["seasonal_ma"], [0.39585, 0.61349], atol=1e-5)


@pytest.mark.parametrize(
    ("name", "order", "ar"), [("a", (1, 0, 1), [0.92]), ("e", (3, 0, 0), [1.57, -1.02, 0.21])]
)
def test_box_and_jenkins_series(name, order, ar):
    series = np.loadtxt(shared(f"published/box_jenkins/serie{name}.dat"))
    fit = fit_arima(series, order, constant=True)
    assert_allclose(fit.model.parameters[: len(ar)], ar, atol=0.025)


def test_nags_differencing_and_preliminary_estimates():
    given, printed = nag("g13aaf")
    parts = difference(np.array(given["x"], float), ArimaOrders.of((0, 2, 0), (0, 1, 0, 4)))
    assert np.concatenate(parts).tolist() == printed["xd"]
    given, printed = nag("g13adf")
    found = preliminary_estimates(np.array(given["acf"]), AIRLINE_ORDERS)
    assert_allclose(found.parameters, printed["par"], atol=1e-4)


def test_nags_update_and_forecast():
    given, printed = nag("g13agf")
    state = ArimaState.of(ArimaModel.of(AIRLINE_ORDERS, given["par"], 0, 1), given["state"])
    state, residuals = state.update(given["new"])
    assert_allclose([*state.values, *residuals], printed["state"] + printed["residuals"], atol=1e-4)
    given, printed = nag("g13ahf")
    model = ArimaModel.of(AIRLINE_ORDERS, given["par"], 0, given["rms"])
    forecast = ArimaState.of(model, given["state"]).forecast(12)
    assert_allclose([forecast.values, forecast.se], [printed["forecast"], printed["sd"]], atol=1e-4)


@pytest.mark.parametrize("seed", range(25))
def test_s_is_the_quadratic_form_and_the_likelihood_is_the_normal_one(seed):
    rng = np.random.default_rng(seed)
    counts, period = rng.integers([0, 0, 0, 1], 3), int(rng.integers(2, 6))
    parts = [rng.uniform(-0.45, 0.45, count) for count in counts]

    def polynomial(plain, seasonal):
        spread = np.kron([1, *-seasonal], [1] + [0] * (period - 1))
        return np.trim_zeros(np.convolve([1, *-plain], spread), "b")

    w = rng.normal(size=60)
    covariance = toeplitz(arma_acovf(polynomial(*parts[::2]), polynomial(*parts[1::2]), len(w)))
    orders = (counts[0], 0, counts[1]), (counts[2], 0, counts[3], period)
    fit = fit_arima(w, *orders, start=np.concatenate(parts), controls=ArimaControls(iterations=0))
    assert fit.sum_of_squares == pytest.approx(w @ np.linalg.solve(covariance, w), rel=1e-9)
    normal = multivariate_normal(cov=covariance * fit.sum_of_squares / len(w))
    assert fit.log_likelihood == pytest.approx(normal.logpdf(w), rel=1e-9)


def test_a_version_1_state_opens_and_its_update_equals_a_fresh_state():
    saved = Path(__file__).parent / "version_1.state"
    updated = run_json("glid", *AIRLINE[:2], "--state", saved, "--forecast", 3)
    start = ",".join(map(str, updated["ma"] + updated["seasonal_ma"]))
    orders = ("--order", "0,1,1", "--seasonal", "0,1,1,12", "--iterations", 0)
    fresh = run_json("glid", *AIRLINE, *orders, "--start", start)
    assert_allclose(updated["state"], fresh["state"], atol=1e-3)
    assert updated["forecast"][0]["x"] == "1961-01"


@pytest.mark.parametrize(
    ("values", "verdict"),
    [("5\n" * 30, "constant"), ("1\n2\n", "short"), ("1\n3\n2\nNA\n" * 9 + "4\n", "gap")],
)
def test_plain_verdicts(values, verdict):
    assert verdict in run("glid", "arima", "--order", "1,0,1", stdin=values, status=2).stderr


def test_overdifferencing_ends_at_the_boundary():
    noise = np.random.default_rng(3).normal(size=80)
    assert fit_arima(noise, (0, 2, 1)).verdicts["ma"] == "at_boundary"
