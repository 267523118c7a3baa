"""Reading the figures out of a program's report, CSV or JSON."""

import csv
import re
from decimal import Decimal

import numpy as np

from tests.support import run

# A minus after a digit joins the ends of a range, and digits after a letter belong to a name.
_NUMBER = re.compile(r"(?<![\w.^])-?\d+(?:\.\d+)?(?:e[-+]\d+)?")


def assert_printed(text, expected):
    """The text holds just these numbers, in order, each rounded at its last digit."""
    printed, values = _NUMBER.findall(text), np.ravel(expected)
    assert len(printed) == len(values), text
    for figure, value in zip(printed, values, strict=True):
        unit = 10.0 ** Decimal(figure).as_tuple().exponent
        assert abs(float(figure) - value) <= 0.501 * unit, f"{figure} for {value} in\n{text}"


def fact(report, name):
    """What follows a name at the start of a line, with the lines that it is wrapped onto."""
    found = re.search(rf"^{re.escape(name)}  (.*(?:\n  .*)*)", report, re.MULTILINE)
    assert found, report
    return found[1]


def grid(report, heading):
    """The rows of the first table that has these words in or above its header."""
    below = re.split(r"^-+\n", report[report.index(heading) :], flags=re.MULTILINE)[1]
    return below.partition("\n\n")[0]


def run_csv(program, *arguments, **options):
    return list(csv.DictReader(run(program, *arguments, "--csv", **options).stdout.splitlines()))


def columns(rows, *names):
    """Of the rows of a CSV or JSON table, with NaN for what is empty."""
    cells = [[row[name] for row in rows] for name in names]
    return np.array([[None if cell == "" else cell for cell in each] for each in cells], float)


def table_text(**table):
    """Columns as a CSV file, with every digit."""
    rows = zip(*(np.ravel(column).tolist() for column in table.values()), strict=True)
    return "\n".join(",".join(map(str, row)) for row in [table, *rows]) + "\n"


def covariances_and_correlations(covariance):
    """As reports print them, with the correlations above the diagonal."""
    sd = np.sqrt(covariance.diagonal())
    return np.tril(covariance) + np.triu(covariance / np.outer(sd, sd), 1)
