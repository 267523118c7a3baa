"""What is expected of fertility before the births are seen.

The constants were set on the development part of the benchmarks.
"""

from functools import lru_cache

import numpy as np

from graduation.arrays import Floats
from graduation.engine.borrowing.counts import Counts
from graduation.engine.borrowing.layers import Layer, Variances
from graduation.engine.borrowing.modes import factor_of, matern, rod_modes
from graduation.engine.borrowing.schedule import Prior, fit_each
from graduation.engine.borrowing.surface import Model

_NOISE = 0.012**2
_BENDS = 0.025 * 2.0 ** np.arange(6)
_USUAL_BEND, _BEND_SPREAD, _BEND_YEARS = 0.22, 0.7, 9.0
# The regions' coefficients times their number are held to this, which bounds time and memory.
_MOST_REGIONAL = 24_000


@lru_cache(maxsize=8)
def schedule_priors(first: float, count: int) -> tuple[Prior, ...]:
    """A bell of any place, width and skewness, with bends of several sizes, larger in the tails."""
    ages = np.linspace(first, first + count - 1, count)
    even, skewed = (ages - 29) / 10, 1.8 * np.log(np.maximum(ages - 10, 1) / 18)
    shape = -0.9 * even**2 - 0.7 * skewed**2
    free = np.array([np.full(count, 2.0), even, 1.2 * even**2, 1.2 * skewed**2])
    tails = (np.exp(shape) + 0.01) ** -0.5
    bends = np.outer(tails, tails) * matern(ages, _BEND_YEARS)
    odds = -((np.log(_BENDS / _USUAL_BEND) / _BEND_SPREAD) ** 2) / 2
    return tuple(
        Prior(shape, factor_of(free.T @ free + size**2 * bends, 1e-5), _NOISE, log_odds)
        for size, log_odds in zip(_BENDS, odds, strict=True)
    )


def pooled_model(counts: Counts, ages: Floats, years: Floats) -> Model:
    """For counts (regions, years, cells). The more births, the more modes can be told apart."""
    shape = fit_each(counts.summed(), schedule_priors(ages[0], len(ages))).posterior.logs[0]
    masses = np.exp(shape) / np.exp(shape).sum() + 0.05 / len(ages)
    time, births = rod_modes(years), counts.events.sum(axis=-1)
    each, together = (float(np.mean(b[b > 0])) for b in (births, births.sum(axis=0)))
    shared = min(_modes_for(together) + 3, len(ages))
    slow = range(min(len(years), 24))
    common = Layer(time, [(range(6), range(len(years))), (range(6, shared), slow)])
    regional = None
    if len(births) > 1:
        own = min(_modes_for(each * max(len(years) / 20, 1)), shared)
        drifts = min(
            6 * max(each / 100, 1) ** 0.2, max(min(_MOST_REGIONAL / len(births), 180) / own, 4)
        )
        quick, slow = (range(min(len(years), int(n * drifts))) for n in (2, 1))
        layer = Layer(time, [(range(2), quick), (range(2, own), slow)])
        regional = layer, _regional_variances(layer, np.ptp(years) / 30)
    told = int(counts.seen.sum(axis=-1).max()) if len(counts.groups) else shared
    variances = _common_variances(common, np.ptp(years) / 30, told)
    return Model(shape, rod_modes(ages, masses)[:, :shared], (common, variances), regional, 1e-4)


def _modes_for(births: float) -> int:
    return int(np.clip(5 * (births / 100) ** 0.16, 5, 16))


def _common_variances(layer: Layer, generations: float, told: int) -> Variances:
    """Each mode of age has a random walk and a smoother wandering, all its own.

    Age groups tell only the first `told` modes; for the rest the overall shape must be trusted.
    """
    age, time = layer.pairs
    waves = np.maximum(time - 0.5, 1)
    pieces = [
        (
            1e-3 * generations**order / (mode + 1) ** 2,
            (age == mode) * (time > 0) / waves ** (2 * order),
        )
        for mode in range(layer.age_modes)
        for order in (1, 2)
    ]
    return Variances.of((time == 0) * np.where(age < told, 1, 0.01) / (age + 1.0) ** 2, pieces)


def _regional_variances(layer: Layer, generations: float) -> Variances:
    """Each mode of age has a lasting departure, and a drift that is a random walk."""
    age, time = layer.pairs
    kinds = (0.01, time == 0), (3e-3 * generations, (time > 0) / np.maximum(time - 0.5, 1) ** 2)
    pieces = [
        (guess / (mode + 1) ** 2, (age == mode) * piece)
        for mode in range(layer.age_modes)
        for guess, piece in kinds
    ]
    return Variances.of(np.zeros(len(age)), pieces)
