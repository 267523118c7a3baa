"""Covariances, intervals and measures of fit of curves, against their definitions."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import optimize, stats

from graduation import (
    CovarianceStatus,
    Remark,
    Schedules,
    choose_curve,
    custom_curve,
    fit_curve,
    fit_schedules,
)
from tests.graduation.engine.fitting.information import (
    assert_covariance,
    carried,
    inverse_information,
    sandwich,
    slopes,
)

AGES = np.arange(15.0, 50)
# Hardly any of this lies outside the ages, so a total is the same over them as over all.
RATES = 1.7 * stats.gamma.pdf(AGES, 45, loc=4, scale=0.58)
WOMEN = np.linspace(1500, 2500, 35)
BIRTHS = np.random.default_rng(0).poisson(WOMEN * RATES).astype(float)
OBSERVED = BIRTHS / WOMEN
SCHEDULE = Schedules.of(AGES, events=BIRTHS, exposure=WOMEN)
BELL = custom_curve(lambda p, x: p[0] * np.exp(-(((x - p[1]) / p[2]) ** 2)), 3)


def linearised(fits, ages=AGES, row=0):
    at = fits.parameters[row]
    return fits.curve.values(at, ages), slopes(lambda p: fits.curve.values(p, ages), at)


def dispersion_of(fitted, parameters):
    expected = WOMEN * fitted
    counted = expected >= 1
    assert not counted.all()
    return np.sum((BIRTHS - expected)[counted] ** 2 / expected[counted]) / (
        counted.sum() - parameters
    )


def deviance_of(fitted):
    return sm.families.Poisson().deviance(BIRTHS, WOMEN * fitted)


def assert_carried_to_rates_and_summaries(fits, covariance):
    def summaries(p):
        rates = fits.curve.values(p, AGES)
        return np.array([rates.sum(), np.average(AGES, weights=rates)])

    assert_covariance(fits.covariance[0], covariance)
    assert_allclose(fits.standard_errors[0], np.sqrt(covariance.diagonal()), rtol=1e-5)
    assert_allclose(fits.rates(AGES)[1][0], carried(linearised(fits)[1], covariance), rtol=1e-4)
    errors = np.sqrt(carried(slopes(summaries, fits.parameters[0]), covariance))
    assert_allclose([fits.total_se[0], fits.mean_age_se[0]], errors, rtol=0.01)


@pytest.mark.parametrize("curve", ["hadwiger", "gamma", "peristera-kostaki", BELL])
def test_poisson_fits_have_the_inverse_information(curve):
    fits = fit_schedules(SCHEDULE, curve, start=[0.2, 30, 5] if curve is BELL else None)
    fitted, jacobian = linearised(fits)
    size, deviance = jacobian.shape[1], deviance_of(fitted)
    assert_carried_to_rates_and_summaries(fits, inverse_information(jacobian, WOMEN / fitted))
    found = fits.minimum, fits.deviance, fits.df, fits.dispersion, fits.aic
    expected = deviance, deviance, 35 - size, dispersion_of(fitted, size), deviance + 2 * size
    assert_allclose(np.ravel(found), expected)


@pytest.mark.parametrize(
    ("curve", "rates"),
    [
        ("mixture", RATES + 0.3 * stats.gamma.pdf(AGES, 60, loc=10, scale=0.2)),
        ("beta", 1.7 * stats.beta.pdf(AGES, 7, 9, loc=13, scale=39)),
        ("beta50", 1.7 * stats.beta.pdf(AGES, 7, 9, loc=13, scale=37)),
    ],
)
def test_mixtures_and_beta_curves_have_the_inverse_information(curve, rates):
    fits = fit_schedules(Schedules.of(AGES, rates, exposure=WOMEN), curve)
    fitted, jacobian = linearised(fits)
    assert_carried_to_rates_and_summaries(fits, inverse_information(jacobian, WOMEN / fitted))


def test_a_parameter_at_its_bound_counts_as_fixed_in_the_covariance():
    fits = fit_schedules(SCHEDULE, "beta")
    assert fits.covariance_status[0] == CovarianceStatus.AT_BOUND
    fitted, jacobian = linearised(fits)
    free = inverse_information(jacobian[:, :4], WOMEN / fitted)
    assert_covariance(fits.covariance[0], np.pad(free, (0, 1)))


@pytest.mark.parametrize(("method", "exposed"), [("chi2", True), ("ols", True), ("ols", False)])
def test_least_squares_counts_only_the_rates_above_zero(method, exposed):
    schedule = SCHEDULE if exposed else Schedules.of(AGES, OBSERVED)
    fits, used = fit_schedules(schedule, "gamma", method=method), BIRTHS > 0
    fitted, jacobian = linearised(fits, AGES[used])
    count, variances = used.sum(), (OBSERVED / WOMEN)[used]
    weights = 1 / variances if method == "chi2" else np.ones(count)
    minimum = weights @ (OBSERVED[used] - fitted) ** 2
    noise = variances if exposed else minimum / (count - 4)
    assert_carried_to_rates_and_summaries(fits, sandwich(jacobian, weights, noise))
    misfit = minimum if method == "chi2" else count * np.log(minimum / count)
    assert_allclose(np.ravel([fits.minimum, fits.df, fits.aic]), [minimum, count - 4, misfit + 8])
    everywhere = linearised(fits)[0]
    poisson = [deviance_of(everywhere), dispersion_of(everywhere, 4)] if exposed else np.nan
    assert_allclose(np.ravel([fits.deviance, fits.dispersion]), poisson)


def test_scaling_and_a_fixed_parameter_as_in_a_quasi_poisson_model():
    curve = custom_curve(lambda p, x: np.exp(np.polyval(p, (x - 30) / 10)), ["a", "b", "c", "d"])
    ages, births, women = AGES[6:26], BIRTHS[6:26] * 9, WOMEN[6:26] * 9
    schedule = Schedules.of(ages, events=births, exposure=women)
    fits = fit_schedules(schedule, curve, start=[0, -3, 0, -2], fixed={"a": 0}, scale=True)
    design = np.vander((ages - 30) / 10, 3)
    peer = sm.GLM(births, design, sm.families.Poisson(), exposure=women).fit(scale="X2")
    assert_covariance(fits.covariance[0], np.pad(peer.cov_params(), (1, 0)))
    found = fits.dispersion, fits.df, fits.deviance, fits.aic
    assert_allclose(
        np.ravel(found), [peer.scale, peer.df_resid, peer.deviance, peer.deviance + 6], rtol=1e-5
    )


def test_an_age_group_informs_as_the_mean_of_its_ages():
    births, women = (column.reshape(7, 5).sum(axis=1) for column in (BIRTHS, WOMEN))
    fits = fit_schedules(Schedules.of(AGES[::5], events=births, exposure=women, widths=5))
    fitted, jacobian = (part.reshape(7, 5, -1).mean(axis=1) for part in linearised(fits))
    assert_carried_to_rates_and_summaries(fits, inverse_information(jacobian, women / fitted[:, 0]))
    assert fits.df[0] == 3


def test_a_total_has_a_lognormal_interval_and_a_mean_age_a_normal_one():
    fits = fit_schedules(SCHEDULE)
    total = stats.lognorm(fits.total_se / fits.total, scale=fits.total)
    assert_allclose(fits.total_interval.T, total.interval(0.95))
    mean_age = stats.norm(fits.mean_age, fits.mean_age_se)
    assert_allclose(fits.mean_age_interval.T, mean_age.interval(0.95))
    table = fits.to_dict()
    found = [table[f"{name}_se"] for name in (*fits.curve.parameters, "total", "mean_age")]
    assert_allclose(np.ravel(found), [*fits.standard_errors[0], *fits.total_se, *fits.mean_age_se])


def test_dispersion_is_remarked_on_only_far_beyond_chance():
    sizes = np.linspace(1, 8, 50)[:, None]
    fits = fit_schedules(Schedules.of(AGES, events=BIRTHS * sizes, exposure=WOMEN * sizes))
    df = np.sum(fits.rates(AGES)[0] * WOMEN * sizes >= 1, axis=1) - 4
    chance = stats.chi2.sf(fits.dispersion * df, df)
    remarked = fits.remarks & Remark.OVERDISPERSED > 0
    assert chance[remarked].max() < 2e-3 and chance[~remarked].min() > 1e-4


def test_the_lowest_aic_is_chosen_and_not_the_lowest_deviance():
    births = np.random.default_rng(1).poisson(WOMEN * RATES, (20, 35))
    schedules = Schedules.of(AGES, events=births, exposure=WOMEN)
    candidates = [fit_schedules(schedules, name) for name in ("gamma", "beta")]
    likelihoods = np.column_stack(
        [stats.poisson.logpmf(births, WOMEN * f.rates(AGES)[0]).sum(axis=1) for f in candidates]
    )
    aic, choice = 2 * np.array([4, 5]) - 2 * likelihoods, choose_curve(candidates)
    assert_allclose(np.diff(choice.aic), np.diff(aic), atol=1e-8)
    assert (choice.chosen == np.nanargmin(aic, axis=1)).all()
    assert (choice.chosen != np.nanargmax(likelihoods, axis=1)).any()


@pytest.mark.parametrize("fixed", [{}, {"a": 0.0}])
def test_a_regression_is_statsmodels_weighted_least_squares(fixed):
    rng = np.random.default_rng(2)
    x, weights = rng.uniform(-2, 2, 12), rng.uniform(1, 9, 12)
    y = 1 + x + rng.normal(size=12) / np.sqrt(weights)
    curve = custom_curve(np.polyval, ["a", "b", "c"])
    fits = fit_curve(curve, x, y, start=[1, 1, 1], weights=weights, fixed=fixed)
    peer = sm.WLS(y, np.vander(x, 3 - len(fixed)), weights).fit()
    assert_covariance(fits.covariance[0], np.pad(peer.cov_params(), (len(fixed), 0)))
    assert_allclose(fits.rates(x)[1][0], peer.get_prediction().var_pred_mean, rtol=1e-5)
    # The peer's AIC keeps the constants of the normal likelihood.
    aic = peer.aic - 12 * np.log(2 * np.pi * np.e) + np.log(weights).sum()
    assert_allclose(np.ravel([fits.minimum, fits.df, fits.aic]), [peer.ssr, peer.df_resid, aic])


def test_pooled_levels_have_the_errors_of_the_one_way_random_effects_model():
    """With only the level free, the manual's priors leave one variance between the regions."""
    women = np.geomspace(200, 2000, 8)[:, None]
    rates = RATES * np.exp([0.06, -0.08, 0.0, 0.05, -0.04, 0.02, -0.05, 0.03])[:, None]
    shape = {"Y": 30.1, "S": 45 * 0.58**2, "M": 29.52}
    schedules = Schedules.of(AGES, rates, exposure=women)
    fits = fit_schedules(schedules, "gamma", fixed=shape, pools=np.zeros(8))
    logs, noise = np.log(rates.sum(axis=1)), 1 / np.sum(women * rates, axis=1)

    def posterior(prior, regions):
        def criterion(between):
            weights = 1 / (noise + between)
            squares = weights @ (logs - np.average(logs, weights=weights)) ** 2
            belief = regions * (np.log(between) + prior / between)
            return squares - np.log(weights).sum() + np.log(weights.sum()) + belief

        between = np.exp(optimize.minimize_scalar(lambda t: criterion(np.exp(t)), (-7, -5)).x)
        precision = np.diag(1 / noise) + (np.eye(8) - 1 / 8) / between
        covariance = np.linalg.inv(precision)
        return covariance @ (logs / noise), covariance.diagonal()

    prior = 0.035**2 + 1 / 1500
    (modes, variances), (doubted, wider) = posterior(prior, 10), posterior(4 * prior, 3)
    assert_allclose(np.log(fits.total), modes, atol=1e-3)
    assert_allclose(fits.total_se / fits.total, np.sqrt(wider + (doubted - modes) ** 2), rtol=0.02)
    assert_allclose(35 - fits.df, variances / noise, rtol=0.03)
    assert_allclose(fits.aic - fits.deviance, 2 * variances / noise, rtol=0.03)


def test_huge_regions_have_their_own_covariances_when_pooled():
    rates = [size * stats.gamma.pdf(AGES, 45, loc=4, scale=0.32 * size) for size in (1.7, 1.8, 1.9)]
    schedules = Schedules.of(AGES, rates, exposure=1e4 * WOMEN)
    fits = fit_schedules(schedules, "gamma", pools=np.zeros(3))
    for row in range(3):
        fitted, jacobian = linearised(fits, row=row)
        expected = inverse_information(jacobian, 1e4 * WOMEN / fitted)
        assert_covariance(fits.covariance[row], expected, 0.01)
    assert_allclose(fits.df, 31, atol=0.01)
