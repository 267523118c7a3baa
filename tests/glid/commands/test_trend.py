import pytest
from numpy.testing import assert_allclose

from benchmarks.polynomials import read_nist
from tests.support import SAMPLES, run, run_json, shared


@pytest.mark.parametrize("name", ["Filip", "Pontius"])
def test_ten_digits_on_nist_through_the_command(name):
    x, y, certified, errors = read_nist(shared(f"published/nist_polynomial/{name}.dat"))
    table = "y,x\n" + "".join(f"{b},{a}\n" for a, b in zip(x, y, strict=True))
    options = ["--x", "x", "--y", "y", "--degree", len(certified) - 1]
    result = run_json("glid", "trend", "-", *options, stdin=table)
    assert_allclose(result["coefficients"], certified, rtol=1e-10)
    assert_allclose(result["se"], errors, rtol=1e-10)


def test_repeated_x_are_the_classes():
    options = ["--x", "year", "--y", "passengers", "--degree", 2]
    result = run_json("glid", "trend", SAMPLES / "airline.csv", *options)
    assert (result["within"]["df"], result["lack_of_fit"]["df"]) == (132, 9)
    assert [part["degree"] for part in result["components"]] == [1, 2]


def test_weights_gaps_and_new_points():
    table = "x,y,w\n0,0,3\n0,4,1\n1,3,1\n2,,1\n"
    options = ["--x", "x", "--y", "y", "--weights", "w", "--degree", 1, "--at", "-1,10"]
    result = run_json("glid", "trend", "-", *options, stdin=table)
    assert_allclose([row["fitted"] for row in result["table"]], [1, 1, 3, 5])
    assert_allclose([row["fitted"] for row in result["at"]], [-1, 21])


def test_one_short_series_does_not_stop_the_others():
    table = "g,x,y\n=a,1,2\n=a,2,4\nb,1,1\n"
    options = ["--x", "x", "--y", "y", "--by", "g", "--degree", 1, "--csv"]
    done = run("glid", "trend", "-", *options, stdin=table, status=1)
    assert len(done.stdout.splitlines()) == 3
    assert "g b: degree 1 needs 2 different values of x" in done.stderr


def test_an_exact_fit_is_reported_and_plotted_without_tests():
    options = ["--x", "x", "--y", "y", "--degree", 2, "--plot"]
    done = run("glid", "trend", "-", *options, stdin="x,y\n0,1\n1,2\n2,5\n")
    assert "There are no tests" in done.stdout
    assert "nan" not in done.stdout


def test_cancelling_powers_are_pointed_out():
    options = ["--x", "year", "--y", "passengers", "--degree", 5]
    assert "nearly cancel" in run("glid", "trend", SAMPLES / "airline.csv", *options).stdout


@pytest.mark.parametrize(
    ("options", "words"),
    [(["--degree", 26], "Use degree 25 or less"), (["--degree", 1, "--at", "old"], "not a number")],
)
def test_refusals(options, words):
    done = run("glid", "trend", SAMPLES / "spencer_1904.csv", *options, status=2)
    assert words in done.stderr
    assert not done.stdout
