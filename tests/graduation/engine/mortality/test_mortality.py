"""Graduated mortality, on populations whose true rates are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from graduation import Schedules, graduate_mortality, life_table
from graduation.engine.mortality.surface import whittaker_surface

AGES = np.arange(111.0)
# Heligman and Pollard's law, which has nothing in common with the built-in shape.
ODDS = 4e-4 ** ((AGES + 0.02) ** 0.11) + 6e-4 * np.exp(-9 * np.log((AGES + 1e-9) / 22) ** 2)
TRUTH = ODDS + 2.5e-5 * 1.103**AGES / (1 + 1e-5 * 1.103**AGES)
SHARES = np.exp(-TRUTH.cumsum() - 0.004 * AGES) / np.exp(-TRUTH.cumsum() - 0.004 * AGES).sum()
E0 = life_table(Schedules.of(AGES, TRUTH)).ex[0]
FIRSTS = np.r_[0, 1, 5:90:5]


def deaths(size, count=1, rates=TRUTH, seed=0):
    return np.random.default_rng(seed).poisson(size * SHARES * rates, (count, 111))


def towns(size, count=1, rates=TRUTH):
    return Schedules.of(AGES, events=deaths(size, count, rates), exposure=size * SHARES)


def error(fits, rates=TRUTH):
    return np.sqrt(np.mean(np.log(fits.rates / rates)[:, :100] ** 2))


@pytest.mark.parametrize(("size", "most"), [(5_000, 0.3), (500_000, 0.11)])
def test_rates_and_life_expectancy_are_near_and_covered(size, most):
    fits = graduate_mortality(towns(size, 100))
    lower, upper = fits.interval()
    covered = np.split(((lower < TRUTH) & (upper > TRUTH))[:, :100], [15, 30, 90], axis=1)
    tables = [life_table(fits, index) for index in range(100)]
    assert error(fits) < most and set(fits.shapes) == {"human"}
    assert min(part.mean() for part in covered) > 0.88
    assert 0.89 <= np.mean([t.ex_lower[0] < E0 < t.ex_upper[0] for t in tables]) < 1


def test_a_near_standard_helps_and_a_distant_one_does_no_harm():
    data = towns(50_000, 30)
    plain = error(graduate_mortality(data))
    near = graduate_mortality(data, standard=Schedules.of(AGES, 1.1 * TRUTH))
    far = graduate_mortality(data, standard=Schedules.of(AGES, TRUTH + 0.01))
    assert error(near) < 0.85 * plain and set(near.shapes) == {"standard"}
    assert error(far) < 1.05 * plain and set(far.shapes) == {"human"}


def test_one_cause_of_death_is_noticed_and_followed():
    accidents = 3e-4 * np.exp(-(((AGES - 30) / 25) ** 2)) + 3e-5
    fits = graduate_mortality(towns(5e6, rates=accidents))
    assert fits.shapes == ("free",) and error(fits, accidents) < 0.25


@pytest.mark.parametrize("fine", [False, True])
def test_groups_come_out_as_single_ages(fine):
    events, exposure = (np.add.reduceat(a, FIRSTS, axis=-1) for a in (deaths(2e7), 2e7 * SHARES))
    data = Schedules.of(FIRSTS, events=events, exposure=exposure, widths=np.diff([*FIRSTS, 111]))
    fits = graduate_mortality(data, exposure_by_age=2e7 * SHARES if fine else None)
    assert error(fits) < 0.075
    assert_allclose(
        np.add.reduceat(fits.rates * 2e7 * SHARES, FIRSTS, axis=1)[:, 8:], events[:, 8:], rtol=0.03
    )
    assert life_table(fits).ex[0] == pytest.approx(E0, abs=0.08)


def test_a_table_may_start_late_and_have_no_deaths():
    late = graduate_mortality(
        Schedules.of(AGES[60:90], events=deaths(1e5)[:, 60:90], exposure=1e5 * SHARES[60:90])
    )
    assert_allclose(late.rates[0, :30], TRUTH[60:90], rtol=0.25)
    none = graduate_mortality(Schedules.of(AGES, events=np.zeros(111), exposure=30 * SHARES))
    assert 70 < life_table(none).ex[0] < 95


def test_a_surface_keeps_an_epidemic_and_a_cohort():
    years = np.arange(1990, 2015)
    logs = -0.02 * (years[:, None] - 1990) + 0.25 * (years[:, None] == 2003)
    rates = TRUTH * np.exp(logs + 0.15 * (years[:, None] - AGES == 1925))
    data = Schedules.of(AGES, events=deaths(3e6, 25, rates), exposure=3e6 * SHARES)
    fits = graduate_mortality(data, years=years)
    assert error(fits, rates) < 0.5 * error(graduate_mortality(data), rates)
    assert_allclose(fits.rates[13, 60:90], rates[13, 60:90], rtol=0.05)
    assert np.mean(np.log(fits.rates / rates)[years[:, None] - AGES == 1925]) > -0.04


@pytest.mark.parametrize("years", [1, 6])
def test_regions_keep_their_levels(years):
    region, year = np.indices((12, years)).reshape(2, -1)
    rates = TRUTH * np.where(region == 0, 1.4, np.exp(0.05 * np.sin(region)))[:, None]
    data = Schedules.of(AGES, events=deaths(4e4, len(rates), rates), exposure=4e4 * SHARES)
    fits = graduate_mortality(data, regions=region, years=year)
    assert error(fits, rates) < 0.7 * error(graduate_mortality(data), rates)
    assert np.mean(fits.rates[0, 50:90] / rates[0, 50:90]) == pytest.approx(1, abs=0.12)


@pytest.mark.parametrize("shape", [(7, 12), (13, 6)])
def test_whittakers_surface_is_the_dense_one(shape):
    t, x = np.indices(shape)
    exposure = np.full(shape, 4e4)
    exposure[2, 3] = 0
    events = np.random.default_rng(0).poisson(
        exposure * np.exp(-4 + 0.3 * np.sin(x / 2) + 0.2 * np.cos(t))
    )
    found = whittaker_surface(events.astype(float), exposure, lambda: None)
    down, across = (np.diff(np.eye(n), 2, axis=0) for n in shape)
    penalties = np.array(
        [np.kron(down.T @ down, np.eye(shape[1])), np.kron(np.eye(shape[0]), across.T @ across)]
    )

    def fit(smoothing):
        penalty, logs = np.tensordot(smoothing, penalties, 1), np.full(events.size, -4.0)
        for _ in range(8):
            expected = exposure.ravel() * np.exp(logs)
            precision = penalty + np.diag(expected)
            logs = logs + np.linalg.solve(precision, events.ravel() - expected - penalty @ logs)
        volume = np.linalg.slogdet(precision)[1] - np.log(np.linalg.eigvalsh(penalty)[4:]).sum()
        return (
            logs,
            precision,
            2 * np.sum(expected - events.ravel() * logs) + logs @ penalty @ logs + volume,
        )

    logs, precision, _ = fit(found.smoothing)
    assert_allclose(found.logs.ravel(), logs, atol=1e-5)
    assert_allclose(found.variances.ravel(), np.linalg.inv(precision).diagonal(), rtol=0.01)
    best = minimize(
        lambda rho: fit(np.exp(rho))[2],
        np.log(found.smoothing),
        method="Nelder-Mead",
        options={"xatol": 0.01},
    )
    assert_allclose(found.smoothing, np.exp(best.x), rtol=0.05)
