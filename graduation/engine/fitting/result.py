"""The fits of one curve to many schedules."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from graduation.arrays import Bools, Floats, Ints
from graduation.engine.curves import Curve
from graduation.engine.fitting.schedules import Method
from graduation.engine.fitting.verdicts import Status

NORMAL_95 = 1.959963984540054


@dataclass(frozen=True)
class CurveFits:
    """One row a schedule in every array, with NaN for what a failed fit does not have.

    `status`, `covariance_status` and `remarks` hold values of `Status`, `CovarianceStatus` and
    `Remark`. `minimum` is the method's objective: the deviance, chi-square or sum of squares.
    `dispersion` is Pearson's chi-square over its degrees of freedom, among the ages with at least
    one expected event. `ages_used` holds the first and the last.
    """

    curve: Curve
    method: Method
    status: Ints
    covariance_status: Ints
    remarks: Ints
    parameters: Floats
    covariance: Floats
    minimum: Floats
    deviance: Floats
    df: Floats
    dispersion: Floats
    aic: Floats
    ages_used: Floats
    total: Floats
    total_se: Floats
    mean_age: Floats
    mean_age_se: Floats

    def __len__(self) -> int:
        return len(self.status)

    @property
    def converged(self) -> Bools:
        converged: Bools = self.status == Status.CONVERGED
        return converged

    @property
    def standard_errors(self) -> Floats:
        return np.sqrt(np.diagonal(self.covariance, axis1=1, axis2=2))

    @property
    def total_interval(self) -> Floats:
        """95% limits (m, 2) of total fertility, symmetric on the log scale as a count's are."""
        with np.errstate(all="ignore"):
            reach = np.outer(self.total_se / self.total, [-NORMAL_95, NORMAL_95])
            limits: Floats = self.total[:, None] * np.exp(reach)
        return limits

    @property
    def mean_age_interval(self) -> Floats:
        return self.mean_age[:, None] + np.outer(self.mean_age_se, [-NORMAL_95, NORMAL_95])

    def rates(self, ages: ArrayLike) -> tuple[Floats, Floats]:
        """The fitted rates (m, n) at any ages, and their variances."""
        values, jacobian = self.curve.values_and_jacobian(self.parameters, ages)
        with np.errstate(all="ignore"):
            variances = np.einsum("mnk,mnk->mn", jacobian @ self.covariance, jacobian)
        return np.where(self.converged[:, None], values, np.nan), np.maximum(variances, 0)

    def take(self, rows: slice | Ints) -> Self:
        return replace(self, **{name: getattr(self, name)[rows] for name in _ARRAYS})

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        arrays = (np.concatenate([getattr(part, name) for part in parts]) for name in _ARRAYS)
        return cls(parts[0].curve, parts[0].method, *arrays)


_ARRAYS = [field.name for field in fields(CurveFits)[2:]]
