"""Choosing a, G and z by estimated risk.

Given the data, the expected squared error of a graduation is its squared distance from the
posterior mean, plus a term that is the same for all. The pilot stands for that mean. This is far
steadier than Mallows's Cp, above all at the ends, where Cp rests on a few noisy residuals.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from graduation.arrays import Floats
from graduation.engine.averages import Weights, henderson, musgrave_weights, optimal_weights
from graduation.engine.averages.mains import exact_degree
from graduation.engine.averages.optimal import check_settings
from graduation.engine.smoothing.scales import Measurements
from graduation.errors import InputError

_LENGTHS = (1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 18, 22, 26, 32, 40, 50, 70, 100)
_DEGREES = (1, 2, 3)
_ORDERS = (1, 2, 3)
_MOST_ROWS_SCORED = 20_000
# A main average given to a few decimals is taken to be exact if it is so to this much.
_ROUNDING = Fraction(1, 100_000)


@dataclass(frozen=True)
class Candidate:
    a: int
    degree: int
    z: int


@dataclass(frozen=True)
class AverageFamily:
    """The averages that a caller leaves open; None is left to the choice."""

    a: int | None
    degree: int | None
    z: int | None
    main: tuple[Fraction, ...] | None = None
    henderson: bool = False
    musgrave: bool = False
    ratio: float | None = None

    def main_of(self, a: int) -> tuple[Fraction, ...] | None:
        return henderson(2 * a + 1) if self.henderson else self.main

    def candidates(self, length: int, observed: int) -> list[Candidate]:
        """Those that fit a series of this length with so many values observed."""
        lengths = sorted({*_LENGTHS, self.degree or 1}) if self.a is None else [self.a]
        lengths = [a for a in lengths if a >= (self.degree or 0) and (a > 1 or not self.henderson)]
        lengths = lengths or [self.a or 1]
        every = [
            Candidate(a, g, z) for a in lengths for g in self._degrees(a) for z in self._orders
        ]
        check_settings(every[0].a, every[0].degree, every[0].z)
        if fitting := [c for c in every if 2 * c.a + c.z < length and c.degree < observed]:
            return fitting
        least = every[0]
        if least.degree >= observed:
            cause = f"degree {least.degree} needs {least.degree + 1} observed values"
            raise InputError(f"the series is too short: {cause}, and it has {observed}.")
        raise InputError(
            f"the series is too short: a = {least.a} with z = {least.z} needs more than "
            f"2a + z = {2 * least.a + least.z} values, and it has {length}.",
            mend="Use a shorter average, or the method whittaker.",
        )

    @property
    def fixes_all_weights(self) -> bool:
        """Whether G and z have no say in the weights."""
        return self.musgrave and (self.henderson or self.main is not None)

    def _degrees(self, a: int) -> list[int]:
        if self.degree is not None:
            return [self.degree]
        main = self.main_of(a)
        highest = a if main is None else min(a, exact_degree(main, [_ROUNDING] * len(main)))
        degrees = [degree for degree in _DEGREES if degree <= highest] or [0]
        return degrees[-1:] if self.fixes_all_weights else degrees

    @property
    def _orders(self) -> tuple[int, ...]:
        return (self.z,) if self.z is not None else (0,) if self.fixes_all_weights else _ORDERS


@lru_cache(maxsize=64)
def weights_of(family: AverageFamily, candidate: Candidate, length: int, certify: bool) -> Weights:
    a, main = candidate.a, family.main_of(candidate.a)
    if family.musgrave and main is not None:
        return musgrave_weights(main, ratio=family.ratio)
    weights = optimal_weights(a, candidate.degree, candidate.z, length, main=main, certify=certify)
    return musgrave_weights(weights.main, ratio=family.ratio) if family.musgrave else weights


def least_risk(
    problem: Measurements, family: AverageFamily, candidates: list[Candidate]
) -> Candidate:
    truth, costs = problem.yardstick()
    values = np.where(problem.series.missing, truth, problem.values)
    risks = []
    for a in sorted({candidate.a for candidate in candidates}):
        alike = tuple(candidate for candidate in candidates if candidate.a == a)
        tables = _tables(family, alike, len(values))
        risks += _risks(tables, values, truth, costs).tolist()
    return candidates[int(np.argmin(risks))]


@lru_cache(maxsize=128)
def _tables(family: AverageFamily, candidates: tuple[Candidate, ...], length: int) -> Floats:
    return np.array([weights_of(family, c, length, False).table for c in candidates])


def _risks(tables: Floats, values: Floats, truth: Floats, costs: Floats) -> Floats:
    """For tables of one length; the middle of a long series is sampled."""
    a = tables.shape[2] - 1
    stride = 1 + len(values) // _MOST_ROWS_SCORED
    middle = slice(a, -a, stride)
    windows = sliding_window_view(values, 2 * a + 1)[::stride].copy()
    risks = stride * (tables[:, :, a] @ windows.T - truth[middle]) ** 2 @ costs[middle]
    for way in (1, -1):
        ends = values[::way][: 2 * a + 1] @ tables[:, :, :a]
        risks += (ends - truth[::way][:a]) ** 2 @ costs[::way][:a]
    return np.asarray(risks)
