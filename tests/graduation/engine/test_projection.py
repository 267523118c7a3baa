"""Projections of known paths, and the command."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from graduation import InputError, Schedules, custom_curve, fit_schedules
from graduation.engine.curves import CURVES
from graduation.engine.projection import project_curves
from tests.results import AGES, BIRTHS, WOMEN, YEARS, schedules


def random_walks(rng, years):
    total, mean, variance, gap = np.cumsum(rng.normal(size=(4, years)), axis=1)
    mean = 29 + 0.1 * mean
    return np.column_stack(
        [1.8 * np.exp(0.03 * total), 26 * np.exp(0.01 * variance), mean - 1 - 0.05 * gap, mean]
    )


def test_intervals_cover_a_random_walk():
    rng, covered = np.random.default_rng(0), []
    for _ in range(100):
        path = random_walks(rng, 63)
        _, lower, upper = project_curves(np.arange(60), path[:60], 3).total[-1]
        covered.append(lower < path[-1, 0] < upper)
    assert 0.87 <= np.mean(covered) < 1


def test_a_steady_rise_in_mean_age_goes_on_over_missing_years():
    years = np.array([*range(1990, 2000), *range(2002, 2012)])
    mean = 27 + 0.1 * (years - 1990)
    parameters = np.column_stack([np.full(20, 1.7), np.full(20, 25), mean - 1, mean])
    future = project_curves(years, parameters, 2)
    assert_allclose(future.parameters[-1], [1.7, 25, 28.3, 29.3], rtol=1e-3)
    assert future.filled_years.tolist() == [2000, 2001]


def test_a_steady_misfit_is_kept_and_chance_is_not():
    pattern = 0.002 * np.sin(AGES)
    wavy = fit_schedules(
        Schedules.of(AGES, events=BIRTHS + WOMEN * 5 * pattern.clip(0), exposure=WOMEN)
    )
    future = project_curves(YEARS, wavy, 1)
    bare = project_curves(YEARS, wavy.parameters, 1).rates(AGES)[0]
    recent = (wavy.schedules.rates - wavy.rates(AGES)[0])[-3:].mean(axis=0)
    assert np.corrcoef((future.rates(AGES)[0] - bare)[0], recent)[0, 1] > 0.99
    few = np.random.default_rng(0).poisson(CURVES["hadwiger"].values(wavy.parameters, AGES) * 300)
    assert not project_curves(
        YEARS, fit_schedules(Schedules.of(AGES, events=few, exposure=300)), 1
    ).misfit


def test_gamma_parameters_are_never_read_as_hadwigers():
    fits = fit_schedules(schedules(), "gamma")
    future = project_curves(YEARS, fits, 1)
    assert future.mean_age[0, 0] == pytest.approx(fits.mean_age[-1], abs=0.3)
    assert_allclose(project_curves(YEARS, fits.parameters, 1, curve="gamma").total, future.total)
    with pytest.raises(InputError, match="look like the parameters of gamma"):
        project_curves(YEARS, fits.parameters, 1)
    with pytest.raises(InputError, match="of the curve gamma"):
        project_curves(YEARS, fits, 1, curve="hadwiger")


def test_a_users_curve_is_not_taken_for_the_one_whose_name_it_has():
    namesake = custom_curve(CURVES["hadwiger"].values, 4, name="gamma")
    fits = fit_schedules(schedules(), namesake, start=[1.7, 28, 29, 29.5])
    with pytest.raises(InputError, match="of your own"):
        project_curves(YEARS, fits, 1)
