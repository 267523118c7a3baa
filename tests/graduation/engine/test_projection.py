"""Projections of known paths, and the command."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from graduation.engine.curves import CURVES
from graduation.engine.projection import lasting_misfit, project_curves
from tests.support import SAMPLES, run, run_json

TABLE = SAMPLES / "alvsbyn_fertility.csv"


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
    noise, pattern = np.random.default_rng(0).normal(size=(12, 35)), 50 * np.sin(np.arange(35))
    assert not lasting_misfit(noise).any()
    assert_allclose(lasting_misfit(pattern + noise), pattern, atol=2)


@pytest.mark.parametrize("curve", ["hadwiger", "gamma"])
def test_every_forecast_is_a_curve_with_its_stated_total(curve):
    (region,) = run_json("minsys", "project", TABLE, "--years", 100, "--curve", curve)
    assert [year["year"] for year in region["forecast"]] == list(range(2025, 2125))
    for year in region["forecast"]:
        rates = CURVES[curve].values(list(year["parameters"].values()), np.arange(150))
        assert rates.sum() == pytest.approx(year["total_fertility"], rel=1e-3)
        assert all(0 <= at["lower"] <= at["rate"] <= at["upper"] for at in year["table"])


def test_a_region_with_too_few_years_does_not_stop_the_others():
    lines = TABLE.read_text().splitlines(keepends=True)
    table = "".join(lines) + "".join(lines[1:71]).replace("Älvsbyn", "Short")
    done = run(
        "minsys", "project", "--years", 2, "--by", "population", "--csv", stdin=table, status=1
    )
    assert [line[:12] for line in done.stdout.splitlines()[1:]] == ["Älvsbyn,2025", "Älvsbyn,2026"]
    assert "population Short: only 2 years" in done.stderr
