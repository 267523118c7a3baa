"""The real fertility schedules that the benchmarks of curve fitting share."""

from typing import NamedTuple

import numpy as np

from benchmarks.measure import shared
from graduation.arrays import Floats, Ints


class Fertility(NamedTuple):
    """Births and exposures (schedules, ages), and the year of each schedule."""

    ages: Floats
    births: Floats
    exposure: Floats
    years: Ints


def read_fertility(name: str) -> Fertility:
    path = shared(f"real/fertility_{name}.csv")
    table = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    keys, rows = np.unique(table[["population", "year"]], return_inverse=True)
    ages, columns = np.unique(table["age"], return_inverse=True)
    cells = np.full((2, len(keys), len(ages)), np.nan)
    cells[:, rows, columns] = table["births"], table["exposure"]
    return Fertility(ages.astype(float), cells[0], cells[1], keys["year"])
