"""Errors, intervals and criteria reach the reports, JSON and CSV of `fit` and `project`.

The engine's own tests hold its figures to independent ones, so here the API is the reference.
"""

import re
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from graduation import (
    Schedules,
    choose_curve,
    custom_curve,
    fit_curve,
    fit_schedules,
    project_curves,
)
from tests.figures import (
    assert_printed,
    columns,
    covariances_and_correlations,
    fact,
    grid,
    run_csv,
    table_text,
)
from tests.support import run, run_json

AGES, YEARS = np.arange(15, 50), np.arange(2001, 2013)
WOMEN = np.tile(np.linspace(700, 1100, 35), (12, 1))
BIRTHS = np.random.default_rng(5).poisson(WOMEN * 1.8 * stats.gamma.pdf(AGES, 14, 11, 1.35))
SCHEDULES = Schedules.of(AGES, events=BIRTHS, exposure=WOMEN)
TABLE = table_text(year=YEARS.repeat(35), age=np.tile(AGES, 12), births=BIRTHS, exposure=WOMEN)
CURVES = ("hadwiger", "gamma", "beta", "peristera-kostaki", "mixture", "flexible")


@cache
def automatic_choice():
    return choose_curve([fit_schedules(SCHEDULES.take(slice(3)), name) for name in CURVES])


def chosen_fits():
    choice = automatic_choice()
    assert len(set(choice.chosen)) > 1
    return [choice.candidates[best].take([row]) for row, best in enumerate(choice.chosen)]


def assert_summaries(rows, fits):
    for name in ("minimum", "deviance", "df", "dispersion", "aic"):
        assert_allclose(columns(rows, name)[0], getattr(fits, name), err_msg=name)
    for key, name in (("total_fertility", "total"), ("mean_age", "mean_age")):
        expected = [getattr(fits, f"{name}_se"), *getattr(fits, f"{name}_interval").T]
        assert_allclose(columns(rows, f"{key}_se", f"{key}_lower", f"{key}_upper"), expected)


class TestFit:
    command = ("minsys", "fit", "-")

    def test_json_of_scaled_pooled_fits_with_a_fixed_parameter(self):
        options = "--scale", "--pool", "year", "--fix", "S=26"
        records = run_json(*self.command, *options, stdin=TABLE)
        fits = fit_schedules(SCHEDULES, scale=True, pools=np.zeros(12), fixed={"S": 26})
        assert_summaries(records, fits)
        assert_allclose([record["covariance"] for record in records], fits.covariance)
        rows = [row for record in records for row in record["table"]]
        variances = np.reshape([BIRTHS / WOMEN**2, fits.rates(AGES)[1]], (2, -1))
        assert_allclose(columns(rows, "observed_variance", "fitted_variance"), variances)

    def test_csv_of_rates(self):
        rows = run_csv(*self.command, "--rates", "--method", "chi2", stdin=TABLE)
        variances = fit_schedules(SCHEDULES, method="chi2").rates(AGES)[1]
        expected = np.reshape([BIRTHS / WOMEN**2, variances, np.sqrt(variances)], (3, -1))
        assert_allclose(
            columns(rows, "observed_variance", "fitted_variance", "fitted_se"), expected
        )

    def test_report_on_one_fit(self):
        options = "--where", "year=2001", "--method", "chi2", "--curve", "auto"
        report = run(*self.command, *options, stdin=TABLE).stdout
        candidates = [
            fit_schedules(SCHEDULES.take([0]), name, method="chi2") for name in CURVES[:-1]
        ]
        figures = np.ravel([[len(f.curve.parameters), *f.minimum, *f.aic] for f in candidates])
        compared = grid(report, "The curves compared")
        assert_printed(compared, figures[np.isfinite(figures)])
        fits = candidates[choose_curve(candidates).chosen[0]]
        rates = SCHEDULES.rates[0]
        total = [*fits.total, 95, *fits.total_interval[0], rates.sum()]
        mean = [*fits.mean_age, 95, *fits.mean_age_interval[0], rates @ SCHEDULES.ages / total[-1]]
        assert_printed(fact(report, "Total fertility"), total)
        assert_printed(fact(report, "Mean age"), mean)
        assert_printed(fact(report, "Chi-square"), [fits.minimum, fits.df])
        assert_printed(fact(report, "Deviance"), fits.deviance)
        assert_printed(fact(report, "Dispersion"), [*fits.dispersion, 1])
        estimates = np.c_[fits.parameters[0], fits.standard_errors[0]]
        assert_printed(grid(report, "standard error"), estimates)
        matrix = covariances_and_correlations(fits.covariance[0])
        assert_printed(grid(report, "correlations above"), matrix)
        (fitted,), (variances,) = fits.rates(AGES)
        observed, se = BIRTHS[0] / WOMEN[0], np.sqrt(BIRTHS[0]) / WOMEN[0]
        rates = np.c_[AGES, observed, se, fitted, np.sqrt(variances), observed - fitted]
        assert_printed(grid(report, "Observed and fitted"), rates)

    def test_a_weighted_regression(self, tmp_path):
        (tmp_path / "line.py").write_text("def curve(p, x):\n    return p[0] + p[1] * x\n")
        y, weights = BIRTHS[0] - 30, 1 + AGES % 4
        options = "--function", tmp_path / "line.py", "--start", "1,1", "--y", "y", "--weights", "w"
        (record,) = run_json(*self.command, *options, stdin=table_text(x=AGES, y=y, w=weights))
        line = custom_curve(lambda p, x: p[0] + p[1] * x, 2)
        fits = fit_curve(line, AGES, y, start=[1, 1], weights=weights)
        assert_summaries([record], fits)
        assert_allclose(record["covariance"], fits.covariance[0], rtol=1e-6)
        assert_allclose(columns(record["table"], "fitted_variance"), fits.rates(AGES)[1], rtol=1e-6)


class TestAutomaticChoice:
    command = ("minsys", "fit", "-", "--curve", "auto", "--where", "year=..2003")

    def test_json(self):
        records = run_json(*self.command, stdin=TABLE)
        comparisons = [record["comparison"] for record in records]
        assert_allclose(columns(comparisons, *CURVES).T, automatic_choice().aic)
        for record, fit in zip(records, chosen_fits(), strict=True):
            assert_summaries([record], fit)
            assert_allclose(columns(record["table"], "fitted_variance"), fit.rates(AGES)[1])

    def test_csv(self):
        rows = run_csv(*self.command, stdin=TABLE)
        aic = columns(rows, *(f"aic_{name}" for name in CURVES))
        assert_allclose(aic.T, automatic_choice().aic)
        for row, fit in zip(rows, chosen_fits(), strict=True):
            assert_summaries([row], fit)
            errors = columns([row], *(f"{name}_se" for name in fit.curve.parameters))
            assert_allclose(errors.T, fit.standard_errors)

    def test_overview(self):
        report = run(*self.command, stdin=TABLE).stdout
        assert re.findall(r"\d+%", report) == ["95%", "95%"]
        lines = grid(report, "fertility").splitlines()
        for line, fit in zip(lines, chosen_fits(), strict=True):
            figures = fit.total, fit.total_interval, fit.schedules.rates.sum(axis=1)
            figures += fit.mean_age, fit.mean_age_interval
            assert_printed(" ".join(line.split()[2:8]), np.column_stack([*figures, fit.minimum]))
        aic = automatic_choice().aic
        excess = np.nanmedian(aic - np.nanmin(aic, axis=1, keepdims=True), axis=0)
        tally = grid(report, "median AIC").splitlines()
        assert_printed(" ".join(line.split()[-1] for line in tally), excess)


class TestProject:
    command = ("minsys", "project", "-", "--years", 2)
    totals = ("total_fertility", "total_fertility_lower", "total_fertility_upper")
    means = ("mean_age", "mean_age_lower", "mean_age_upper")

    def future(self, level):
        return project_curves(YEARS, fit_schedules(SCHEDULES), 2, level=level)

    def test_json(self):
        (record,), future = run_json(*self.command, "--level", 80, stdin=TABLE), self.future(0.8)
        assert record["level"] == 80
        assert_allclose(columns(record["forecast"], *self.totals).T, future.total)
        assert_allclose(columns(record["forecast"], *self.means).T, future.mean_age)
        rates = [columns(year["table"], "rate", "lower", "upper") for year in record["forecast"]]
        assert_allclose(np.swapaxes(rates, 0, 1), future.rates(AGES))

    @pytest.mark.parametrize("rates", [False, True])
    def test_csv(self, rates):
        rows, future = run_csv(*self.command, *["--rates"] * rates, stdin=TABLE), self.future(0.95)
        if rates:
            expected = np.reshape(future.rates(AGES), (3, -1))
            assert_allclose(columns(rows, "rate", "lower", "upper"), expected)
        else:
            expected = np.c_[future.total, future.mean_age]
            assert_allclose(columns(rows, *self.totals, *self.means).T, expected)

    def test_report(self):
        report, future = run(*self.command, "--level", 90, stdin=TABLE).stdout, self.future(0.9)
        years = np.c_[future.years, future.total, future.mean_age]
        assert_printed(grid(report, "90% interval"), years)
        last = np.array(future.rates(AGES))[:, -1]
        assert_printed(grid(report, "Rates in 2014"), np.c_[AGES, last.T])
