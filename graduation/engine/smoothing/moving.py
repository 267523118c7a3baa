"""Applying a moving average and its tails in linear time, without forming the matrix W."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from graduation.arrays import Floats, Ints

_BLOCK = 16
_BLOCKS_AT_ONCE = 512


@dataclass(frozen=True, eq=False)
class MovingAverage:
    """Row t of `tails` graduates value t from the first values, and, mirrored, the far end."""

    main: Floats
    tails: Floats

    @classmethod
    def of(cls, table: Floats) -> Self:
        """From a table laid out as in the result files."""
        return cls(np.ascontiguousarray(table[:, -1]), np.ascontiguousarray(table[:, :-1].T))

    def apply(self, series: Floats) -> Floats:
        """Graduate one series, or one in each row."""
        a, reach = self.tails.shape
        graduated = np.empty(series.shape)
        # Windows that straddle two rows all belong to ends, which the tails then overwrite.
        _correlate(series.ravel(), self.main, graduated.ravel()[a:-a])
        graduated[..., :a] = series[..., :reach] @ self.tails.T
        graduated[..., : -a - 1 : -1] = series[..., ::-1][..., :reach] @ self.tails.T
        return graduated

    def squared(self) -> "MovingAverage":
        """The average that takes variances of observations to variances of graduated values."""
        return MovingAverage(self.main**2, self.tails**2)

    def by_row(self, length: int, of_tails: Floats, of_main: float) -> Floats:
        """A figure for every row of W, from those of the tails and of the main average."""
        figures = np.full(length, of_main)
        figures[: len(of_tails)] = figures[: -len(of_tails) - 1 : -1] = of_tails
        return figures

    def rows(self, places: Ints, length: int) -> tuple[Floats, Ints]:
        """Some rows of W, as weights and the columns they stand in."""
        a, reach = self.tails.shape
        patterns = np.vstack([self.tails, np.pad(self.main, (0, reach - len(self.main)))])
        from_end = np.minimum(places, length - 1 - places)
        columns = np.maximum(from_end - a, 0)[:, None] + np.arange(reach)
        columns = np.minimum(columns, length - 1)
        mirrored = (places > from_end)[:, None]
        return patterns[np.minimum(from_end, a)], np.where(mirrored, length - 1 - columns, columns)


def _correlate(series: Floats, weights: Floats, out: Floats) -> None:
    """Every full window times `weights`.

    Blocks of neighbouring windows become one matrix product, which BLAS does several times
    as fast as a dot product for each window.
    """
    batch = _BLOCK * _BLOCKS_AT_ONCE
    whole = len(out) // batch * batch
    if whole:
        band = sliding_window_view(np.pad(weights, _BLOCK - 1), _BLOCK)[:, ::-1].copy()
        windows = sliding_window_view(series, len(band))
        for start in range(0, whole, batch):
            blocks = out[start : start + batch].reshape(-1, _BLOCK)
            np.dot(windows[start : start + batch : _BLOCK].copy(), band, out=blocks)
    if whole < len(out):
        out[whole:] = np.correlate(series[whole:], weights)
