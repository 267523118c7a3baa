"""What is expected of human mortality before the deaths are seen.

The constants were set on the development part of the benchmarks.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from graduation.arrays import Floats
from graduation.engine.borrowing.counts import Counts
from graduation.engine.borrowing.layers import Layer, Variances
from graduation.engine.borrowing.modes import factor_of, matern, rod_modes
from graduation.engine.borrowing.schedule import Prior
from graduation.engine.borrowing.surface import Model

Shape = Literal["human", "standard", "free"]

# The rate that comes with adulthood, mostly from accidents.
_ADULT = 0.00042
_NOISE = 0.015**2
_NEGLIGIBLE = 1.5e-4
# The sizes of broad and of fine bends, each next to the one before it; and a coarser choice.
_BENDS = [
    (broad, fine) for broad, way in ((0.5, 1), (1, -1), (2, 1)) for fine in (0.25, 0.5, 1, 2)[::way]
]
_FEW_BENDS = [(1, 0.5), (1, 1.5), (2.5, 1.5), (2.5, 0.5)]
_FREE_ODDS = 0.003
# How many modes of age a surface has: fixed ones, moving ones, and those of a single year's shock.
_FIXED, _MOVING, _SHOCKED = 48, 18, 6
_REGIONAL = 12


def human_shape(ages: Floats) -> Floats:
    """Log rates of a modern population: childhood, the step at adulthood, and ageing."""
    childhood = np.where(ages < 1, 0.004, 0.00035 * np.maximum(ages, 1) ** -0.7)
    ageing = 0.62 * np.exp(0.112 * (ages - 100))
    return np.asarray(np.log(childhood + _ADULT * _adulthood(ages) + ageing / (1 + 0.35 * ageing)))


def _adulthood(ages: Floats) -> Floats:
    """From 0 in childhood to 1 by the age of 20."""
    return np.asarray(1 / (1 + np.exp((16 - ages) / 1.15)))


def _youth(ages: Floats, peak: float, width: float) -> Floats:
    """A hump that begins as suddenly as adulthood does."""
    return np.asarray(_hump(ages, peak, width) * _adulthood(ages) ** 0.7)


def _hump(ages: Floats, peak: float, width: float) -> Floats:
    return np.asarray(np.exp(-((np.log((ages + 1) / (peak + 1)) / width) ** 2) / 2))


def _warped(ages: Floats) -> Floats:
    """A scale of age on which mortality bends about equally everywhere."""
    return np.log(ages + 10)


class NamedPrior(NamedTuple):
    shape: Shape
    prior: Prior


def candidates(ages: Floats, standard: Floats | None) -> list[NamedPrior]:
    """Around the standard's log rates if there is one, around the human shape, and around none."""
    found = list(_without_standard(ages[0], len(ages)))
    if standard is not None:
        around = _around_standard(ages[0], len(ages))
        found[:0] = (NamedPrior("standard", replace(prior, shape=standard)) for prior in around)
    return found


class _Ways(NamedTuple):
    """The main ways in which log death rates differ. They differ least among the oldest."""

    everywhere: Floats
    level: Floats
    era: Floats
    sex: Floats

    @classmethod
    def at(cls, ages: Floats) -> "_Ways":
        level = np.tanh(np.maximum(105 - ages, 0) / 24)
        sex = 0.5 * level + 0.8 * _youth(ages, 24, 0.45) - 0.25 * np.exp(-ages / 10)
        return cls(np.ones(len(ages)), level, np.exp(-ages / 22) + 0.25 * level, sex)


def _around(
    shape: Floats,
    ages: Floats,
    odds: float,
    spreads: tuple[float, float, float, float],
    doubt: float,
    bends: Sequence[tuple[float, float]],
) -> list[Prior]:
    """`spreads` are standard deviations along the main ways; `doubt` scales all lesser ones.

    A spread above 1 everywhere leaves the level free, as for insured lives or a wrong unit.
    """
    main = np.array(spreads)[:, None] * _Ways.at(ages)
    # Where mortality is high, it is most so among the young.
    main[1] += 0.6 * spreads[2] * _Ways.at(ages).era
    lesser = [
        0.25 * _ADULT * _adulthood(ages) / np.exp(human_shape(ages)),
        0.22 / (1 + np.exp((ages - 10) / 4)),
        0.25 * (ages < 1),
    ]
    ways = np.vstack([main, doubt * np.array(lesser), 0.28 * doubt**0.3 * _youth(ages, 19, 0.27)])
    wide = (0.2 * doubt) ** 2 * matern(ages, 40)
    narrow = (0.1 * doubt) ** 2 * matern(_warped(ages), 0.35)
    chances = np.exp(-((np.log(bends) / [0.7, 1]) ** 2).sum(axis=1) / 2)
    return [
        Prior(
            shape,
            factor_of(ways.T @ ways + broad**2 * wide + fine**2 * narrow, _NEGLIGIBLE),
            _NOISE,
            np.log(odds * chance),
            anchored=spreads[0] < 1,
        )
        for (broad, fine), chance in zip(bends, chances / chances.sum(), strict=True)
    ]


@lru_cache(maxsize=4)
def _around_standard(first: float, count: int) -> tuple[Prior, ...]:
    """Near it; far from it; and like it at quite another level."""
    ages = np.linspace(first, first + count - 1, count)
    return (
        *_around(0 * ages, ages, 3.0, (0.1, 0.13, 0.1, 0.1), 0.8, _BENDS),
        *_around(0 * ages, ages, 0.5, (0.13, 0.4, 0.8, 0.38), 1.0, _FEW_BENDS),
        *_around(0 * ages, ages, 0.2, (2.0, 0.4, 0.3, 0.1), 0.6, _FEW_BENDS[1:3]),
    )


@lru_cache(maxsize=4)
def _without_standard(first: float, count: int) -> tuple[NamedPrior, ...]:
    """Today's mortality; that of a century ago; any other of humans; and any smooth curve."""
    ages = np.linspace(first, first + count - 1, count)
    shape, (_, level, era, _) = human_shape(ages), _Ways.at(ages)
    human = [
        *_around(shape + 0.05 * era, ages, 1.0, (0.13, 0.3, 0.28, 0.38), 1.0, _BENDS),
        *_around(shape + 2 * era + 0.4 * level, ages, 0.1, (0.13, 0.4, 1.0, 0.38), 1.3, _FEW_BENDS),
        *_around(shape + 0.5 * era, ages, 0.05, (2.0, 0.4, 1.0, 0.38), 1.4, _FEW_BENDS[1:3]),
    ]
    found = [NamedPrior("human", prior) for prior in human]
    line = np.array([np.full(count, 3.0), (ages - 55) / 15, 2.0 * (ages < 1)])
    for size in (3.0, 1.0, 0.3):
        factor = factor_of(line.T @ line + size**2 * matern(_warped(ages), 0.7), 4 * _NEGLIGIBLE)
        found.append(NamedPrior("free", Prior(0 * ages, factor, _NOISE, np.log(_FREE_ODDS))))
    return tuple(found)


def strangeness(ages: Floats, logs: Floats, exposure: Floats) -> Floats:
    """How far log rates (m, ages) lie from any that whole populations have; above 1 is too far."""
    ways = np.array([[0.15], [0.35], [1.0], [0.4], [0.5]]) * [*_Ways.at(ages), _hump(ages, 22, 0.3)]
    weights = np.minimum(exposure * np.exp(np.maximum(logs, human_shape(ages))), 1) * (ages < 100)
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1) * 0.44**2
    apart = logs - human_shape(ages) - 0.7 * ways[2]
    pulls = (weights * apart) @ ways.T
    precision = (ways * weights[:, None]) @ ways.T + np.eye(len(ways)) / 25
    explained = (pulls * np.linalg.solve(precision, pulls[..., None])[..., 0]).sum(axis=1)
    return np.asarray((weights * apart**2).sum(axis=1) - explained)


def pooled_model(counts: Counts, ages: Floats, years: Floats, shape: Floats) -> Model:
    """Trends, the shocks of single years, and cohorts; regions differ in level, pattern and trend.

    The basis has some ages that go their own way (infancy, youth and the oldest), then the smooth
    modes of age, and for a single region the modes of its cohorts.
    """
    oldest = np.logaddexp(0, (ages - 90) / 3) / 3
    special = np.array([ages < 1, *(_hump(ages, peak, 0.17) for peak in (18, 24, 32)), oldest])
    special = special[special.max(axis=1) > 0.5].T
    basis = np.hstack([special, rod_modes(_warped(ages))[:, :_FIXED]])
    level, by_age, time, count = special.shape[1], basis.shape[1], rod_modes(years), len(years)

    def first(modes: int) -> range:
        return range(min(level + modes, by_age))

    slow = min(count, 10)
    blocks = [
        (first(_FIXED), range(1)),
        (first(_MOVING), range(1, slow)),
        (first(_SHOCKED), range(slow, count)),
    ]
    regional = None
    if len(counts.events) > 1:
        lasting, trend = (first(_REGIONAL), range(1)), (first(3), range(1, min(count, 2)))
        layer = Layer(time, [lasting, trend, (range(level, level + 1), range(2, count))])
        regional = layer, _regional_variances(layer, level)
    elif _shows_cohorts(counts, years):
        born = (years[:, None] - ages - years[0] + ages[-1]).round().astype(int)
        of_cohorts = rod_modes(np.arange(born.max() + 1.0))[:, 2:]
        basis = np.concatenate(
            [np.broadcast_to(basis, (count, *basis.shape)), of_cohorts[born]], axis=2
        )
        blocks.append((range(by_age, basis.shape[2]), range(1)))
    common = Layer(time, blocks)
    expected = counts.by_cell(counts.exposure * np.exp(shape)).sum()
    shape = shape + np.log(counts.events.sum() / expected)
    variances = _common_variances(common, level, by_age, np.ptp(years) / 50)
    return Model(shape, basis, (common, variances), regional, 1e-4)


def _shows_cohorts(counts: Counts, years: Floats) -> bool:
    """In single ages and single years."""
    yearly = len(years) > 4 and not (years % 1).any() and np.median(np.diff(years)) == 1
    return bool(yearly and len(counts.groups) <= 1 and np.ptp(years) < 2 * len(years))


def _common_variances(layer: Layer, level: int, by_age: int, length: float) -> Variances:
    """`level` is the column of the first smooth mode of age, and `by_age` that of the cohorts'."""
    column, time = layer.pairs
    special, cohort = column < level, column >= by_age
    smooth, years = ~special & ~cohort, len(layer.time)
    i, j = np.maximum(column - level, 1.0), np.maximum(time, 1.0)
    fixed, trend, moving = (smooth & which for which in (time == 0, time == 1, time > 1))
    pieces = [
        (3e-3, fixed / i**2),
        (3e-2, fixed / i**4),
        (1e-3 * length**2, trend / i**2),
        (3e-3 * length**2, trend / i**4),
        (1e-3 * length**2, moving / i**2 / j**4),
        (1e-3 * length**2, moving / i**4 / j**4),
        (1e-4 * length, moving / i**2 / j**2),
        (1e-4 / years, smooth * (time > 0) * (i < _SHOCKED) / i**2),
        (1e-2 * length, special * (time > 0) / j**3),
        (3e-3 / years, special * (time > 0) * 1.0),
        (3e-5 / max(cohort.sum(), 1), cohort * 1.0),
        (1e-3, cohort / np.maximum(column - by_age + 2.0, 1) ** 2),
    ]
    free = (time == 0) * np.where(special, 0.08, column < level + 2) + trend * (column == level)
    return Variances.of(free, pieces)


def _regional_variances(layer: Layer, level: int) -> Variances:
    column, time = layer.pairs
    i = np.maximum(column - level, 1.0)
    pieces = [
        (3e-3, (column == level) * (time == 0)),
        (2e-3, (column > level) * (time == 0) / i**2),
        (4e-3, (column < level) * (time == 0)),
        (2e-4, (time == 1) / i**2),
        (2e-4 / len(layer.time), time > 1),
    ]
    return Variances.of(np.zeros(len(column)), pieces)
