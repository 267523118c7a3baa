"""A trend's errors and its analysis of variance, against nested regressions in statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

from graduation import polynomial_trend


@pytest.mark.parametrize("repeats", [1, 3])
def test_every_figure_comes_from_nested_weighted_regressions(repeats):
    rng = np.random.default_rng(repeats)
    x = np.repeat(rng.uniform(0, 5, 9), repeats)
    weights = rng.uniform(1, 4, len(x))
    y = np.sin(x) + rng.normal(size=len(x)) / np.sqrt(weights)
    nested = [sm.WLS(y, np.vander(x, size, True), weights).fit() for size in (1, 2, 3)]
    trend, peer = polynomial_trend(x, y, 2, weights=weights), nested[-1]

    assert_allclose(trend.covariance, peer.cov_params())
    assert_allclose([trend.standard_errors, trend.to_dict()["se"]], [peer.bse] * 2)
    assert_allclose([trend.residual_sd**2, trend.r_squared], [peer.scale, peer.rsquared])
    beyond = peer.get_prediction(np.vander([-1.0, 2, 7], 3, True))
    assert_allclose(trend.predict([-1, 2, 7]), [beyond.predicted_mean, beyond.se_mean])

    tested = list(trend.components)
    untested = [(trend.total, nested[0]), (trend.residual, peer)]
    if repeats > 1:
        nested.append(sm.WLS(y, 1.0 * (x[:, None] == np.unique(x)), weights).fit())
        tested.append(trend.lack_of_fit)
        untested.append((trend.within, nested[-1]))
    for part, fit in untested:
        found = [part.sum_of_squares, part.df, part.mean_square]
        assert_allclose(found, [fit.ssr, fit.df_resid, fit.scale])
    for part, smaller, larger in zip(tested, nested[:-1], nested[1:], strict=True):
        squares, df = smaller.ssr - larger.ssr, smaller.df_resid - larger.df_resid
        f = squares / df / nested[-1].scale
        expected = [squares, df, f, stats.f.sf(f, df, nested[-1].df_resid)]
        assert_allclose([part.sum_of_squares, part.df, part.f, part.p_value], expected)
