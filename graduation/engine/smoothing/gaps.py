"""A moving average over a series with gaps.

Each missing value is replaced by a local polynomial through its observed neighbours, and the
average is then applied as usual. Both steps are linear and exact for the polynomial's degree.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from graduation.arrays import Bools, Floats, Ints
from graduation.engine.smoothing.moving import MovingAverage

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_ENTRIES_AT_ONCE = 500_000
_MOST_NEIGHBOURS_A_SIDE = 20


@dataclass(frozen=True, eq=False)
class Filling:
    """`matrix` takes a series to the completed series; None stands for no gaps."""

    missing: Bools
    matrix: "csr_array[np.float64] | None"

    def complete(self, series: Floats) -> Floats:
        return series if self.matrix is None else np.ascontiguousarray((self.matrix @ series.T).T)

    def propagate(self, average: MovingAverage, variances: Floats) -> tuple[Floats, Floats]:
        """The variance of each graduated value, and the weight of its own observation in it."""
        length, (a, reach) = len(variances), average.tails.shape
        spread = np.abs(average.squared().apply(variances))
        leverage = average.by_row(length, average.tails.diagonal(), float(average.main[a]))
        if self.matrix is None:
            return spread, leverage
        touching = MovingAverage(np.ones(2 * a + 1), np.ones((a, reach)))
        affected = np.flatnonzero(touching.apply(self.missing.astype(float)))
        for places in _batches(affected, reach):
            weights, columns = average.rows(places, length)
            # A sparse product costs as much as its factors are wide, so cut out the part in use.
            part = self.matrix[columns.min() : columns.max() + 1]
            first = part.indices.min()
            part = part[:, first : part.indices.max() + 1]
            rows = _sparse(weights, columns - columns.min(), part.shape[0]) @ part
            owners = np.repeat(np.arange(len(places)), np.diff(rows.indptr))
            own = rows.data * (first + rows.indices == places[owners])
            shares = rows.data**2 * variances[first + rows.indices]
            spread[places] = np.bincount(owners, shares, len(places))
            leverage[places] = np.bincount(owners, own, len(places))
        return spread, leverage


def plan_filling(missing: Bools, weights: Floats, degree: int, a: int) -> Filling:
    """Fill by weighted least squares on about as many neighbours as the average itself heeds."""
    from scipy.sparse import vstack

    known, absent = np.flatnonzero(~missing), np.flatnonzero(missing)
    later = np.searchsorted(known, absent)
    gaps = np.diff(np.r_[-1, known, len(missing)])[later] - 1
    # The further a polynomial must reach, the wider its base; most of all beyond the data.
    reach = np.where((later == 0) | (later == len(known)), 3 * gaps // 2, gaps)
    sides = np.maximum(np.clip(reach, round(0.7 * a), _MOST_NEIGHBOURS_A_SIDE), degree + 1)
    parts, order = [_sparse(np.ones((len(known), 1)), known[:, None], len(missing))], [known]
    for side in np.unique(sides).tolist():
        count = min(2 * side, len(known))
        for places in _batches(absent[sides == side], count * (degree + 1)):
            first = np.clip(np.searchsorted(known, places) - side, 0, len(known) - count)
            neighbours = known[first[:, None] + np.arange(count)]
            rows = _local_polynomials(places, neighbours, weights[neighbours], degree)
            parts.append(_sparse(rows, neighbours, len(missing)))
            order.append(places)
    return Filling(missing, vstack(parts, format="csr")[np.argsort(np.concatenate(order))])


def _local_polynomials(places: Ints, neighbours: Ints, weights: Floats, degree: int) -> Floats:
    """For each place, what its neighbours contribute to their least-squares polynomial there."""
    first, last = neighbours[:, :1], neighbours[:, -1:]
    scaled = (2 * np.column_stack([neighbours, places]) - first - last) / (last - first)
    basis = np.polynomial.legendre.legvander(scaled, degree)
    # Poor neighbours count for less, but good ones far away must not outweigh the near ones.
    enough = np.quantile(weights, 0.25, axis=1, keepdims=True)
    roots = np.sqrt(np.clip(weights / enough, 1e-6, 1))
    q, r = np.linalg.qr(roots[:, :, None] * basis[:, :-1])
    return np.asarray(roots * (q @ np.linalg.solve(r.mT, basis[:, -1, :, None]))[:, :, 0])


def _batches(places: Ints, entries_each: int) -> list[Ints]:
    return np.array_split(places, 1 + len(places) * entries_each // _ENTRIES_AT_ONCE)


def _sparse(weights: Floats, columns: Ints, length: int) -> "csr_array[np.float64]":
    from scipy.sparse import csr_array

    starts = np.arange(0, weights.size + 1, weights.shape[1])
    return csr_array((weights.ravel(), columns.ravel(), starts), shape=(len(weights), length))
