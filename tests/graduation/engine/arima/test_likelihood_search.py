"""The search for the maximum of the likelihood, against the plain normal density."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, signal
from statsmodels.tools.numdiff import approx_fprime, approx_hess
from statsmodels.tsa.arima_process import arma_acovf

from graduation import ArimaControls, fit_arima


def simulate(ar, ma, length, seed=0):
    shocks = np.random.default_rng(seed).normal(size=length + 100)
    return signal.lfilter(np.r_[1, -np.array(ma)], np.r_[1, -np.array(ar)], shocks)[100:]


def density(w, ar, ma, mean=0.0):
    """The log likelihood from the whole covariance matrix, with the variance at its maximum."""
    covariances = arma_acovf(np.r_[1, -np.array(ar)], np.r_[1, -np.array(ma)], len(w))
    factor = linalg.cholesky(linalg.toeplitz(covariances), lower=True)
    variance = np.mean(linalg.solve_triangular(factor, w - mean, lower=True) ** 2)
    return -len(w) / 2 * (np.log(2 * np.pi * variance) + 1) - np.log(factor.diagonal()).sum()


@pytest.mark.parametrize("constant", [True, 5.0])
@pytest.mark.parametrize(
    ("ar", "ma"),
    [
        ([0.7], []),
        ([1.5, -0.52], []),
        ([], [0.5]),
        ([], [-0.4, -0.3, 0.2]),
        ([0.6], [-0.4, -0.3]),
        ([0.9, -0.6, 0.3], [-0.5]),
        ([1.0, -0.6], [-0.5, -0.3]),
    ],
)
def test_the_estimates_are_a_maximum_and_the_covariance_is_its_curvature(ar, ma, constant):
    w, p, q = 5 + simulate(ar, ma, 70), len(ar), len(ma)
    fit = fit_arima(w, (p, 0, q), constant=constant, method="ml")

    def likelihood(x):
        return density(w, x[:p], x[p : p + q], x[-1] if constant is True else constant)

    at = np.r_[fit.model.parameters, fit.model.constant][: len(fit.se)]
    covariance = np.linalg.inv(-approx_hess(at, likelihood, epsilon=1e-3 * fit.se))
    slope = approx_fprime(at, likelihood, centered=True).ravel()
    assert fit.converged
    assert fit.log_likelihood == pytest.approx(likelihood(at), abs=1e-8)
    assert slope @ covariance @ slope < 1e-8
    assert_allclose(fit.se, np.sqrt(covariance.diagonal()), rtol=2e-3)
    assert_allclose(fit.correlation[q:, q:], covariance / np.outer(fit.se, fit.se), atol=4e-3)


@pytest.mark.parametrize("seed", range(8))
def test_the_highest_of_several_maxima_is_found(seed):
    w, grid = simulate([], [], 30, seed), np.linspace(-0.98, 0.98, 11)
    best = max(density(w, [phi], [theta]) for phi in grid for theta in grid)
    assert fit_arima(w, (1, 0, 1), method="ml").log_likelihood >= best


def test_a_long_series_ends_where_a_search_from_the_truth_does():
    w = simulate([0.6], [-0.4], 3000)
    fits = [fit_arima(w, (1, 0, 1), method="ml", start=start) for start in (None, [0.6, -0.4])]
    assert_allclose(*(fit.model.parameters for fit in fits), atol=1e-6)


def test_a_maximum_on_the_boundary():
    w = np.diff(simulate([], [], 60, seed=2))
    fit = fit_arima(w, (0, 0, 1), method="ml")
    assert (fit.converged, fit.verdicts["ma"]) == (True, "at_boundary")
    assert fit.log_likelihood == pytest.approx(density(w, [], [1.0]), abs=1e-7)


def test_a_series_almost_free_of_noise_is_not_refused():
    w = np.arange(80.0) ** 3 + np.sin(np.arange(80.0)) + 1e-9 * simulate([], [], 80)
    fit = fit_arima(w, (12, 0, 0), method="ml", controls=ArimaControls(iterations=5))
    assert np.isfinite(fit.log_likelihood)


def test_a_search_that_is_cut_short_says_so():
    w, controls = simulate([0.6], [-0.4], 70), ArimaControls(iterations=1)
    assert fit_arima(w, (1, 0, 1), method="ml", controls=controls).status == "iteration_limit"


def test_deferred_fields_are_those_of_the_estimates_and_survive_pickling():
    w = simulate([0.6], [-0.4], 70)
    fit = fit_arima(w, (1, 0, 1), constant=True, method="ml")
    copy = pickle.loads(pickle.dumps(fit))
    start, controls = [*fit.model.parameters, fit.model.constant], ArimaControls(iterations=0)
    held = fit_arima(w, (1, 0, 1), constant=True, method="ml", start=start, controls=controls)
    assert "residuals" in dir(copy)
    assert not hasattr(copy, "residual")
    for name in ("sum_of_squares", "objective", "aicc", "hessian", "residuals", "extended"):
        assert_allclose(getattr(copy, name), getattr(held, name), rtol=1e-9)
    assert_allclose(copy.sd, held.sd, rtol=1e-3)
    assert copy == fit == replace(fit)
