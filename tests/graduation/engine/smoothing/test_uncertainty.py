"""A graduation's standard errors, intervals and checks, against their dense definitions."""

from math import comb

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, linalg, optimize, signal, stats

from graduation import fit_arima, graduate, musgrave_weights, optimal_weights
from tests.graduation.engine.smoothing.dense import matrix_of, operator_of, penalty

LENGTH = 40
X = np.arange(LENGTH)
FIXED = {"a": 4, "degree": 2, "z": 2}
TABLE = optimal_weights(4, 2, 2, LENGTH)
W = matrix_of(TABLE.table, LENGTH)
GOMPERTZ = 0.002 * np.exp(0.08 * X)
EXPOSURE = np.linspace(3, 1, LENGTH)


def series(seed=0):
    return 5 + np.sin(X / 6) + np.random.default_rng(seed).normal(0, 0.2, LENGTH)


def counts(size, seed=0):
    events = np.random.default_rng(seed).poisson(size * EXPOSURE * GOMPERTZ)
    return {"events": events, "exposure": size * EXPOSURE}


def ratio_mean_and_sd(mixing):
    """Of von Neumann's ratio of `mixing` times white noise, by Sawa's (1972) integrals."""
    roots, turn = np.linalg.eigh(mixing.T @ mixing)
    steps = np.diff(mixing @ turn, axis=0)

    def integrand(t):
        shrink = 1 / (1 + 2 * t * roots.clip(0))
        form = (steps * shrink) @ steps.T
        square = form.trace() ** 2 + 2 * np.sum(form**2)
        return np.sqrt(shrink.prod()) * np.array([form.trace(), t * square])

    mean, square = integrate.quad_vec(integrand, 0, np.inf)[0]
    return mean, np.sqrt(square - mean**2)


def runs_mean_and_sd(above, below):
    """By counting the orders of the signs that have so many runs of each."""
    ways = np.zeros(above + below + 1)
    for ups in range(1, above + 1):
        for downs in range(max(ups - 1, 1), min(ups + 1, below) + 1):
            cuts = comb(above - 1, ups - 1) * comb(below - 1, downs - 1)
            ways[ups + downs] += cuts * (2 if ups == downs else 1)
    runs, chances = np.arange(len(ways)), ways / comb(above + below, above)
    mean = chances @ runs
    return mean, np.sqrt(chances @ (runs - mean) ** 2)


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("gaps", [[], [0, 17, 18, 36]])
@pytest.mark.parametrize("weights", [None, 0.5 + X % 4], ids=["equal", "weighted"])
def test_an_average_passes_on_the_noise_that_its_residuals_show(weights, gaps, log):
    missing = np.isin(X, gaps)
    y, seen = np.where(missing, np.nan, series()), ~missing
    smoother = operator_of(lambda unit: graduate(unit, weights=weights, **FIXED), missing)[:, seen]
    sd = np.ones(seen.sum()) if weights is None else weights[seen] ** -0.5
    mixing = (np.eye(len(sd)) - smoother[seen]) * sd / sd[:, None]
    residuals = mixing @ (y[seen] / sd)
    sigma = np.linalg.norm(residuals) / np.linalg.norm(mixing)

    result = graduate(np.exp(y) if log else y, weights=weights, log=log, **FIXED)
    se = sigma * np.linalg.norm(smoother * sd, axis=1)
    assert_allclose(result.se, se * result.graduated if log else se)
    checks, test = result.diagnostics, result.diagnostics.von_neumann
    assert (checks.tested, checks.chi_square) == (len(sd), None)
    assert_allclose(checks.effective_parameters, smoother[seen].trace())
    assert_allclose(checks.residual_sd, sigma)
    ratio, null = np.sum(np.diff(residuals) ** 2) / np.sum(residuals**2), ratio_mean_and_sd(mixing)
    assert_allclose([test.ratio, test.mean, test.sd], [ratio, *null], rtol=1e-6)
    assert_allclose(test.p, stats.chi2.sf(((ratio - null[0]) / null[1]) ** 2, 1), rtol=1e-5)


def test_a_long_series_gets_its_freedom_from_simulated_noise():
    y = np.random.default_rng(1).normal(size=700)
    mixing = np.eye(700) - matrix_of(optimal_weights(4, 2, 2, 700).table, 700)
    sigma = np.linalg.norm(mixing @ y) / np.linalg.norm(mixing)
    assert_allclose(graduate(y, **FIXED).diagnostics.residual_sd, sigma, rtol=0.004)


def test_musgraves_tails_have_their_own_errors():
    table = musgrave_weights(TABLE.main)
    smoother, y = matrix_of(table.table, LENGTH), series()
    sigma = np.linalg.norm(y - smoother @ y) / np.linalg.norm(np.eye(LENGTH) - smoother)
    result = graduate(y, tails="musgrave", **FIXED)
    assert_allclose(result.se, sigma * np.linalg.norm(smoother, axis=1))


def test_arima_tails_have_the_errors_of_the_forecasts_weights():
    y = signal.lfilter([1], [1, -0.6], np.random.default_rng(4).normal(size=LENGTH))
    fit = fit_arima(y)
    assert (fit.orders.order, fit.constant_estimated) == ((1, 0, 0), False)
    decay, same = fit.model.ar[0] ** np.arange(1, 5), np.eye(LENGTH)
    extended = np.vstack([np.outer(decay[::-1], same[0]), same, np.outer(decay, same[-1])])
    smoother = linalg.convolution_matrix(TABLE.main, LENGTH + 8, "valid") @ extended
    sigma = np.linalg.norm(y - smoother @ y) / np.linalg.norm(same - smoother)
    result = graduate(y, tails="arima", **FIXED)
    assert_allclose(result.se, sigma * np.linalg.norm(smoother, axis=1), rtol=1e-6)


@pytest.mark.parametrize("log", [False, True])
def test_an_average_of_counts_has_poissons_variances(log):
    # Counts on a straight line of logarithms leave no doubt about the fitted variances.
    exposure = 1e4 * EXPOSURE
    result = graduate(events=exposure * GOMPERTZ, exposure=exposure, log=log, **FIXED)
    variances = 1 / (exposure * GOMPERTZ) if log else GOMPERTZ / exposure
    assert_allclose(result.se / (GOMPERTZ if log else 1), np.sqrt(W**2 @ variances), rtol=1e-4)


@pytest.mark.parametrize("log", [False, True])
def test_chi_square_is_pearsons_on_the_freedom_that_the_average_leaves(log):
    data = counts(1e6)
    result = graduate(**data, log=log, **FIXED)
    expected = data["exposure"] * result.graduated
    sd = expected**-0.5 if log else expected**0.5 / data["exposure"]
    df = np.sum(((np.eye(LENGTH) - W) * sd / sd[:, None]) ** 2)
    test = result.diagnostics.chi_square
    assert_allclose(test.statistic, np.sum((data["events"] - expected) ** 2 / expected))
    assert_allclose(test.df, df, rtol=1e-3)
    assert_allclose(test.p, stats.chi2.sf(test.statistic, test.df))


def test_ages_with_under_one_expected_event_are_not_tested():
    data = counts(80)
    result = graduate(**data, log=True, method="whittaker")
    expected = data["exposure"] * result.graduated
    terms = ((data["events"] - expected) ** 2 / expected)[expected >= 1]
    assert result.diagnostics.tested == len(terms) < LENGTH - 5
    assert_allclose(result.diagnostics.chi_square.statistic, terms.sum())


@pytest.mark.parametrize("seed", range(4))
def test_signs_and_runs_against_counting(seed):
    y = series(seed)
    result = graduate(y, a=15, degree=1, z=2)
    signs, runs = result.diagnostics.signs, result.diagnostics.runs
    above = y > result.graduated
    assert (signs.positive, signs.negative) == (above.sum(), (~above).sum())
    assert_allclose(signs.p, stats.binomtest(signs.positive, LENGTH).pvalue)
    mean, sd = runs_mean_and_sd(signs.positive, signs.negative)
    count = 1 + np.sum(above[1:] != above[:-1])
    assert_allclose([runs.runs, runs.expected], [count, mean])
    assert_allclose(runs.p, stats.norm.cdf(count + 0.5, mean, sd))


def test_verdicts_turn_at_five_per_cent():
    faults = {"chi_square": "too large", "runs": "too few", "von_neumann": "structure|zigzag"}
    chances = []
    for seed in range(40):
        data = counts(1e4, seed)
        data["events"] = data["events"] * (1 + 0.05 * np.sin(X / 2))
        checks = graduate(**data, log=True, method="whittaker", smoothing=1e6).diagnostics
        for name, words in faults.items():
            test = getattr(checks, name)
            assert any(word in test.verdict for word in words.split("|")) == (test.p < 0.05)
            chances.append(test.p)
    assert np.histogram(chances, [0.025, 0.05, 0.1])[0].min() > 2


def test_whittaker_on_counts_against_laplaces_approximation():
    data = counts(3e3)
    events, exposure = data["events"], data["exposure"] * (1 + 0.2 * np.sin(X / 7))

    def dense(log_lambda):
        stiffness, logs = np.exp(log_lambda) * penalty(LENGTH, 2), np.log(events / exposure)
        for _ in range(8):
            expected = exposure * np.exp(logs)
            information = np.diag(expected) + stiffness
            logs += np.linalg.solve(information, events - expected - stiffness @ logs)
        misfit = 2 * (expected.sum() - events @ logs) + logs @ stiffness @ logs
        score = misfit + np.linalg.slogdet(information)[1] - (LENGTH - 2) * log_lambda
        return score, expected, np.linalg.inv(information).diagonal()

    best = optimize.minimize_scalar(lambda t: dense(t)[0], bounds=(3, 14), method="bounded").x
    result = graduate(events=events, exposure=exposure, log=True, method="whittaker")
    _, expected, variances = dense(best)
    assert_allclose(result.settings.smoothing, np.exp(best), rtol=0.01)
    assert_allclose(result.diagnostics.effective_parameters, expected @ variances, rtol=0.003)
    # No narrower than the Bayesian errors; an allowance for bias may add a little.
    ratios = result.se / result.graduated / np.sqrt(variances)
    assert ratios.min() > 0.99 and np.median(ratios) < 1.1


@pytest.mark.parametrize(("method", "size", "most"), [("best", 1e4, 1.4), ("average", 15, 2)])
def test_no_graduation_of_a_straight_line_beats_poisson_regression(method, size, most):
    """Among few events an average leans on a fitted curve, and must own up to that one's error."""
    exposure, design = size * EXPOSURE, np.vander(X, 2)
    covariance = np.linalg.inv(design.T * exposure * GOMPERTZ @ design)
    least = GOMPERTZ * np.sqrt(np.sum(design @ covariance * design, axis=1))
    data = {"events": exposure * GOMPERTZ, "exposure": exposure}
    ratios = graduate(**data, log=True, method=method, **FIXED).se / least
    assert ratios.min() > 0.99 and np.median(ratios) < most


def test_a_blend_has_at_least_the_variance_of_the_mixture_of_its_members():
    y = np.sin(X / 6) + np.random.default_rng(0).normal(0, 0.03, LENGTH)
    good, hopeless = {"a": 7, "degree": 3, "z": 3}, {"a": 18, "degree": 1, "z": 1}
    blend, others = (graduate(y, method="best", **average) for average in (good, hopeless))
    share = blend.settings.shares["average"]
    assert share > 0.1 and others.settings.shares["average"] == 0
    members, shares = (graduate(y, **good), others), np.array([share, 1 - share])
    variance = shares @ [m.se**2 + (m.graduated - blend.graduated) ** 2 for m in members]
    ratios = blend.se / np.sqrt(variance)
    assert ratios.min() > 0.999 and np.median(ratios) < 1.1
    parameters = shares @ [member.diagnostics.effective_parameters for member in members]
    assert_allclose(blend.diagnostics.effective_parameters, parameters)


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("level", [(), (0.5,), (0.99,)], ids=str)
def test_intervals_are_normal_on_the_scale_smoothed(level, log):
    result = graduate(series(), log=log, **FIXED)
    value, se = result.graduated, result.se
    law = stats.lognorm(se / value, scale=value) if log else stats.norm(value, se)
    assert_allclose(result.interval(*level), law.interval(*level or [0.95]))
    table = result.to_dict()
    assert_allclose([table["se"], table["lower"], table["upper"]], [se, *law.interval(0.95)])


def test_a_first_value_kept_apart_has_the_error_of_one_observation():
    data = counts(1e4)
    poisson = np.sqrt(data["events"][0]) / data["exposure"][0]
    assert_allclose(graduate(**data, log=True, first_apart=True, **FIXED).se[0], poisson)
    y, weights = series(), 4.0 + X
    for log in (False, True):
        result = graduate(y, weights=weights, log=log, first_apart=True, **FIXED)
        rest = graduate(y[1:], weights=weights[1:], log=log, **FIXED)
        first = rest.diagnostics.residual_sd / 2 * (y[0] if log else 1)
        assert_allclose(result.se, [first, *rest.se])
