"""The variances and the chi-squares of a deck's listing and JSON, against their definitions."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from graduation import fit_1974
from tests.figures import assert_printed, columns, covariances_and_correlations, fact, grid
from tests.graduation.engine.fitting.information import carried, slopes
from tests.support import SAMPLES, run, run_json

AGES = np.arange(15, 50)
CARDS = (SAMPLES / "alvsbyn.deck").read_text().splitlines()[:9]
DECK = "\n".join(CARDS) + "\n"


@pytest.fixture(scope="module")
def expected():
    fields = np.array(" ".join(CARDS[2:]).split(), float)
    rates, exposures = fields[:35] / 1e6, fields[35:] / 10
    fit = fit_1974(AGES, rates, exposures)
    fitted = fit.curve.values(fit.parameters, AGES)
    jacobian = slopes(lambda p: fit.curve.values(p, AGES), fit.parameters)
    table = np.array([rates, rates / exposures, fitted, carried(jacobian, fit.covariance)])
    squares = (rates - fitted) ** 2
    terms = squares * exposures / np.where(rates > 0, rates, np.inf)
    sums = [[squares[ages].sum(), terms[ages].sum()] for ages in (slice(None), slice(5, 16))]
    return SimpleNamespace(fit=fit, table=table, sums=sums)


def test_json(expected):
    (record,) = run_json("minsys", stdin=DECK)
    assert_allclose(record["covariance"], expected.fit.covariance, rtol=1e-6)
    table = columns(record["table"], "observed", "observed_variance", "fitted", "fitted_variance")
    assert_allclose(table, expected.table, rtol=1e-5)
    assert_allclose(columns(record["sums"], "sum_of_squares", "chi_square").T, expected.sums)


def test_listing(expected):
    listing, fit = run("minsys", stdin=DECK).stdout, expected.fit
    assert_printed(fact(listing, "Minimum"), fit.minimum)
    estimates = np.c_[fit.start, fit.parameters, fit.standard_errors]
    assert_printed(grid(listing, "standard error"), estimates)
    matrix = covariances_and_correlations(fit.covariance)
    assert_printed(grid(listing, "correlations above"), matrix)
    assert_printed(grid(listing, "Observed and fitted"), np.c_[AGES, expected.table.T])
    sums = np.c_[[15, 20], [49, 30], expected.sums]
    assert_printed(grid(listing, "sum of squares  chi-square"), sums)
