"""The moments of a schedule of rates, from which curves take their start values."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from graduation.arrays import Floats


@dataclass(frozen=True)
class Moments:
    """Total, mean, variance and third central moment, and the ages that hold the rates."""

    total: Floats
    mean: Floats
    variance: Floats
    third: Floats
    first: Floats
    """The lowest age with a positive rate."""
    last: Floats

    @classmethod
    def of(cls, ages: Floats, rates: Floats) -> Self:
        """The moments of rates (..., n), each the mass at its age; NaN counts as nothing."""
        positive = rates > 0
        mass = np.where(positive, rates, 0.0)
        ages = np.nan_to_num(ages)
        total = mass.sum(axis=-1)
        mean = (mass * ages).sum(axis=-1) / total
        centred = ages - mean[..., None]
        squares = mass * centred * centred
        return cls(
            total,
            mean,
            squares.sum(axis=-1) / total,
            (squares * centred).sum(axis=-1) / total,
            np.where(positive, ages, np.inf).min(axis=-1),
            np.where(positive, ages, -np.inf).max(axis=-1),
        )

    @property
    def deviation(self) -> Floats:
        return np.sqrt(self.variance)

    @property
    def mean_less_mode(self) -> Floats:
        """Pearson's rule, which is exact for a gamma curve."""
        return self.third / (2 * self.variance)

    def safe_mean_less_mode(self) -> Floats:
        """The same, held small enough for a skewed curve to cover every positive rate."""
        reach = 0.7 * self.variance
        return np.clip(
            self.mean_less_mode,
            -np.minimum(reach / (self.last + 1 - self.mean), 0.5 * self.deviation),
            np.minimum(reach / (self.mean + 1 - self.first), 0.5 * self.deviation),
        )
