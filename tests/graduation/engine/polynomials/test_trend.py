import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.polynomials import read_nist
from graduation.engine.polynomials.trend import polynomial_trend
from graduation.errors import InputError
from tests.support import shared


@pytest.mark.parametrize("name", ["Filip", "Pontius"])
def test_ten_digits_on_nist(name):
    x, y, certified, errors = read_nist(shared(f"published/nist_polynomial/{name}.dat"))
    trend = polynomial_trend(x, y, len(certified) - 1)
    assert_allclose(trend.coefficients, certified, rtol=1e-11)
    assert_allclose(trend.standard_errors, errors, rtol=1e-10)


def test_weighted_regression_agrees_with_statsmodels():
    from statsmodels.regression.linear_model import WLS

    rng = np.random.default_rng(1)
    x, weights = rng.integers(-4, 6, 40), rng.uniform(0.2, 5, 40)
    y = np.sin(x / 2) + rng.normal(size=40) / np.sqrt(weights)
    trend = polynomial_trend(x, y, 3, weights=weights)
    fits = [WLS(y, np.vander(x, k + 1, increasing=True), weights).fit() for k in range(4)]
    peer = fits[-1]
    assert_allclose(trend.coefficients, peer.params)
    assert_allclose(trend.covariance, peer.cov_params())
    assert_allclose(trend.r_squared, peer.rsquared)
    new = np.array([-9, 0.5, 12])
    prediction = peer.get_prediction(np.vander(new, 4, increasing=True))
    assert_allclose(trend.predict(new), [prediction.predicted_mean, prediction.se_mean])

    classes = WLS(y, 1.0 * (x[:, None] == np.unique(x)), weights).fit()
    drops = -np.diff([fit.ssr for fit in fits])
    assert trend.tested_against == "within"
    assert_allclose([part.f for part in trend.components], drops / classes.scale)
    lack = trend.lack_of_fit
    assert_allclose([lack.f, lack.p_value, lack.df], classes.compare_f_test(peer))


def test_components_by_the_classical_contrasts():
    # Means 2, 5, 6, 11 of two each; contrasts (-3 -1 1 3), (1 -1 -1 1), (-1 3 -3 1).
    trend = polynomial_trend([1, 1, 2, 2, 3, 3, 4, 4], [1, 3, 4, 6, 5, 7, 10, 12], 3)
    expected = [2 * 28**2 / 20, 2 * 2**2 / 4, 2 * 6**2 / 20]
    assert_allclose([part.sum_of_squares for part in trend.components], expected)
    assert (trend.within.mean_square, trend.within.df) == (2, 4)
    assert trend.components[1].p_value == pytest.approx(0.373901, abs=1e-6)  # P(|t_4| > 1)
    assert trend.lack_of_fit.df == 0
    assert trend.total.sum_of_squares == pytest.approx(92)


def test_without_repeats_the_last_test_is_the_t_test_of_the_last_coefficient():
    y = np.random.default_rng(2).normal(size=15)
    trend = polynomial_trend(np.arange(15), y, 2)
    assert trend.tested_against == "residual"
    t = trend.coefficients[2] / trend.standard_errors[2]
    assert trend.components[1].f == pytest.approx(t**2)


def test_missing_values_and_zero_weights_are_left_out():
    trend = polynomial_trend([1, 2, 3, 4, 5], [2, np.nan, 6, 99, 10], 1, weights=[1, 1, 1, 0, 1])
    assert_allclose(trend.coefficients, [0, 2], atol=1e-14)
    assert trend.residual.df == 1


@pytest.mark.parametrize("y", [np.full(9, 0.1), 0.1 * np.arange(9) + 0.3, np.zeros(9)])
def test_an_exact_fit_makes_up_no_tests(y):
    trend = polynomial_trend(np.arange(9), y, 3)
    assert trend.residual_sd == 0
    assert all(np.isnan(part.f) for part in trend.components)


def test_interpolation_has_no_standard_errors():
    trend = polynomial_trend([0, 1, 2], [1, 2, 5], 2)
    assert_allclose(trend.coefficients, [1, 0, 1], atol=1e-14)
    assert np.isnan(trend.standard_errors).all()


@pytest.mark.parametrize(
    ("x", "y", "weights", "words"),
    [
        ([1, 1, 1], [1, 2, 3], None, "2 different values"),
        ([1, 2], [1, 2, 3], None, "one length"),
        ([1, 2], [1, 2], [1, -1], "negative"),
        ([1, 2], [np.nan, np.nan], None, "no observation"),
        ([1, 2], [1, 1e200], None, "limits"),
        ([1, np.inf], [1, 2], None, "limits"),
    ],
)
def test_unusable_data(x, y, weights, words):
    with pytest.raises(InputError, match=words):
        polynomial_trend(x, y, 1, weights=weights)
