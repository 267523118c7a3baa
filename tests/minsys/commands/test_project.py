"""minsys project, as users run it."""

import numpy as np
import pytest

from graduation.engine.curves import CURVES
from tests.support import SAMPLES, run, run_json

TABLE = SAMPLES / "alvsbyn_fertility.csv"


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
