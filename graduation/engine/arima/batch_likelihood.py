"""The exact likelihoods of many non-seasonal models of one series, in one pass."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from graduation.arrays import Floats
from graduation.engine.arima.band_covariance import BandCovariance
from graduation.engine.arima.sum_of_squares import DifferencedSeries


class Scores(NamedTuple):
    """For each model: S, log det(V) / N, the change to the best constant, and 1'V^-1 1."""

    totals: Floats
    determinants: Floats
    shifts: Floats
    weights: Floats


class BatchLikelihood:
    """`constant` is the fixed one, or one near the estimate. Nothing is built until used."""

    def __init__(self, problem: DifferencedSeries, constant: float) -> None:
        self.problem, self.constant = problem, constant

    @cached_property
    def _covariance(self) -> BandCovariance:
        orders = self.problem.orders
        return BandCovariance(orders.p, orders.q, len(self.problem.differenced))

    @cached_property
    def lagged(self) -> Floats:
        """The series, and ones for a constant, at each lag to which the autoregression applies."""
        problem, p = self.problem, self.problem.orders.p
        lagged = np.zeros((1 + problem.estimate_constant, p + 2, len(problem.differenced)))
        lagged[0, 0], lagged[1:, 0] = problem.differenced - self.constant, 1.0
        for lag in range(1, p + 1):
            lagged[:, lag, p:] = lagged[:, 0, p - lag : -lag]
        return lagged

    def __call__(self, ar: Floats, ma: Floats) -> Scores | None:
        """Each row has a polynomial, followed by a zero. None if any model is singular."""
        whitened = self._covariance.whiten(ar, ma, ar @ self.lagged)
        if whitened is None:
            return None
        white, spread = whitened
        errors = white[0]
        shifts = weights = np.zeros(len(ar))
        if len(white) > 1:
            products = np.vecdot(white, white[1])
            shifts, weights = products[0] / products[1], products[1]
            errors = errors - shifts[:, None] * white[1]
        determinants = np.log(spread).sum(axis=1) * (2 / spread.shape[1])
        return Scores(np.vecdot(errors, errors), determinants, shifts, weights)
