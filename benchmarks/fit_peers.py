"""Real and simulated schedules, and the curves as a SciPy user would write them."""

import numpy as np
from scipy.special import gammaln

from benchmarks.measure import shared
from graduation import Schedules
from graduation.arrays import Floats
from graduation.curves import HADWIGER
from graduation.tables.request import TableRequest
from graduation.tables.series import read_series
from graduation.tables.seriesset import SeriesSet
from minsys.schedules import as_schedules

AGES = np.arange(15.0, 50)
TRUTH = np.array([1.8, 26.0, 27.8, 29.3])


def real(name: str) -> tuple[SeriesSet, Schedules]:
    found = read_series(TableRequest((str(shared(f"real/fertility_{name}.csv")),)), "fertility")
    return found, as_schedules(found)


def simulated(count: int, births: float, seed: int) -> tuple[Floats, Floats]:
    """Events and exposures (count, 35) under the Hadwiger curve TRUTH."""
    rng = np.random.default_rng(seed)
    exposure = (rng.uniform(0.8, 1.2, (count, len(AGES))) * births / TRUTH[0]).round(1)
    return rng.poisson(exposure * HADWIGER.values(TRUTH, AGES)).astype(float), exposure


def hadwiger(p: Floats, x: Floats) -> Floats:
    """In the total, the mean, the standard deviation and 1/H, so that it can be mirrored too."""
    y = (x - p[1]) / (np.sqrt(2) * p[2])
    u = np.maximum(1 + p[3] * y, 1e-9)
    return p[0] / (np.sqrt(2 * np.pi) * p[2]) * u**-1.5 * np.exp(-y * y / u)


def gamma(p: Floats, x: Floats) -> Floats:
    """In the total, the mean, the standard deviation and 1/sqrt(k)."""
    k = p[3] ** -2
    z = k + (x - p[1]) / (p[2] * p[3])
    density = np.exp((k - 1) * np.log(np.maximum(z, 1e-300)) - z - gammaln(k)) * (z > 0)
    return p[0] * density / abs(p[2] * p[3])


def moment_start(rates: Floats, x: Floats, skew: float) -> Floats:
    mean = rates @ x / rates.sum()
    return np.array([rates.sum(), mean, np.sqrt(rates @ (x - mean) ** 2 / rates.sum()), skew])
