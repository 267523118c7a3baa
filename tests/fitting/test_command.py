"""`minsys fit` and its guided dialogue, as users meet them."""

import csv
import io
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose

from graduation.curves import HADWIGER
from tests.support import SAMPLES, Terminal, run, run_json, shared

TABLE = SAMPLES / "alvsbyn_fertility.csv"
TRUTH = [1.8, 26, 27.8, 29.3]


def test_age_groups_per_thousand_come_out_as_shifted_single_ages():
    means = 1000 * HADWIGER.values(TRUTH, np.arange(15, 50)).reshape(7, 5).mean(axis=1)
    ages = ["<20", "20-24", "25-29", "30-34", "35-39", "40-44", "45+"]
    table = "age,rate\n" + "".join(f"{a},{m}\n" for a, m in zip(ages, means, strict=True))
    (fit,) = run_json("minsys", "fit", "--age-offset", 0.5, stdin=table)
    assert [row["age"] for row in fit["table"]] == np.arange(15.5, 50).tolist()
    assert_allclose(list(fit["parameters"].values()), [1.8, 26, 28.3, 29.8], rtol=1e-6)


def test_a_region_without_births_fails_alone_and_is_served_by_its_pool():
    table = TABLE.read_text() + "".join(f"Älvsbyn,2025,{age},0,2\n" for age in range(15, 50))
    rows = csv.DictReader(io.StringIO(run("minsys", "fit", "--csv", stdin=table, status=1).stdout))
    assert [row["converged"] for row in rows] == ["true"] * 19 + ["false"]
    assert 1.4 < run_json("minsys", "fit", "--pool", "year", stdin=table)[-1]["total_fertility"] < 2


def test_scaling_and_the_table_of_rates():
    whole = ("minsys", "fit", TABLE, "--sum-over", "year")
    (plain,), (scaled,) = run_json(*whole), run_json(*whole, "--scale")
    assert_allclose(scaled["covariance"], np.array(plain["covariance"]) * plain["dispersion"])
    rows = list(csv.DictReader(io.StringIO(run(*whole, "--csv", "--rates").stdout)))
    assert [float(row["fitted"]) for row in rows] == [row["fitted"] for row in plain["table"]]


def test_general_regression_is_numpys_for_a_line(tmp_path):
    (tmp_path / "line.py").write_text("def curve(p, x):\n    return p[0] * x + p[1]\n")
    x, y = [3.5, -1, 0, -1, 7], [0, -4.2, -3, -3.9, 2.5]
    table = "dose,effect\n" + "".join(f"{a},{b}\n" for a, b in zip(x, y, strict=True))
    options = ("--function", tmp_path / "line.py", "--start", "1,1", "--x", "dose", "--y", "effect")
    (fit,) = run_json("minsys", "fit", *options, stdin=table)
    coefficients, covariance = np.polyfit(x, y, 1, cov=True)
    assert_allclose(list(fit["parameters"].values()), coefficients, rtol=1e-8)
    assert_allclose(fit["covariance"], covariance, rtol=1e-7)


@pytest.mark.parametrize(
    "names",
    [["hfd_NORasfrRR.txt"], ["hfd_DEUTEbirthsRR.txt", "hfd_DEUTEexposRR.txt"]],
)
def test_downloads_need_no_options(names):
    for fit in run_json("minsys", "fit", *(shared(f"layouts/{name}") for name in names)):
        observed = sum(row["observed"] for row in fit["table"])
        assert fit["total_fertility"] == pytest.approx(observed, rel=0.05)


def test_the_guide_ends_with_a_command_that_repeats_its_fit():
    with Terminal("minsys", cwd=SAMPLES, columns=120) as terminal:
        terminal.reply("Which file", "?")
        terminal.reply("A table of ages", "missing.csv")
        terminal.reply("no such file", "alvsbyn_fertility.csv")
        terminal.reply("Borrow strength", "")
        terminal.reply("Which year?", "2010")
        terminal.reply("Which curve?", "gam")
        terminal.reply("Which method?", "")
        assert terminal.finish() == 0
        screen = terminal.text
    assert "births and exposures" in screen and "95% band" in screen
    (fit,) = run_json(*shlex.split(screen.splitlines()[-1])[:-1], cwd=SAMPLES)
    assert (fit["curve"], fit["group"]["year"]) == ("gamma", "2010")
    assert f"Total fertility  {fit['total_fertility']:.3f}" in screen
