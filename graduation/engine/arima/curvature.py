"""Covariances of the estimates: from H as in G13AEF, or from the exact likelihood's curvature."""

from dataclasses import replace

import numpy as np

from graduation.arrays import Floats
from graduation.engine.arima.lag_polynomials import solve_definite
from graduation.engine.arima.sum_of_squares import DifferencedSeries, Filter, Unknowns

LARGEST_VARIANCE_INFLATION = 1e12
# In standard errors: small beside the likelihood's skewness, and large beside rounding.
_STEP = 1e-4


def inverse_or_nan(matrix: Floats) -> Floats:
    inverse = solve_definite(matrix, np.eye(len(matrix)))
    if inverse is None or np.any(
        inverse.diagonal() * matrix.diagonal() > LARGEST_VARIANCE_INFLATION
    ):
        return np.full_like(matrix, np.nan)
    return (inverse + inverse.T) / 2


def likelihood_covariance(
    problem: DifferencedSeries, at: Unknowns, hessian: Floats, variance: float, slope: Floats
) -> Floats | None:
    """Over the same unknowns as H; None where the likelihood has no proper maximum.

    `slope` is what `likelihood_slope` gives at the estimates.
    """
    count, size = problem.orders.ma_span, len(at.parameters)
    steps = _STEP * np.sqrt(variance / np.abs(hessian.diagonal()[count:]))
    curvature = np.empty((len(steps), len(steps)))
    for row, move in enumerate(np.diag(steps)):
        moved = Filter(problem, at.parameters + move[:size])
        there = _with_best_backforecasts(moved, at.constant + move[size:].sum())
        determinant = moved.log_determinant()
        if there is None or determinant is None:
            return None
        gradient = moved.linearise(there)[0]
        found = likelihood_slope(problem, gradient, moved.sum_of_squares(there), determinant[1])
        curvature[row] = (found - slope) / steps[row]
    own = inverse_or_nan((curvature + curvature.T) / 2)
    # The backforecasts follow the parameters, and have errors of their own besides.
    apart = inverse_or_nan(hessian[:count, :count])
    following = np.vstack([-apart @ hessian[:count, count:], np.eye(len(own))])
    covariance: Floats = following @ own @ following.T
    covariance[:count, :count] += variance * apart
    return covariance if np.isfinite(covariance).all() else None


def likelihood_slope(
    problem: DifferencedSeries, gradient: Floats, total: float, of_determinant: Floats
) -> Floats:
    """Of minus the log likelihood, by the parameters and an estimated constant, from G and S."""
    slope = len(problem.differenced) / total * gradient[problem.orders.ma_span :]
    slope[: len(of_determinant)] += of_determinant / 2
    return slope


def _with_best_backforecasts(filters: Filter, constant: float) -> Unknowns | None:
    count = filters.orders.ma_span
    unknowns = Unknowns(np.zeros(count), filters.parameters, constant)
    terms = filters.terms(filters.autoregression(unknowns.backforecasts, constant))
    pull = -filters.inner(filters.linear_slopes[:count], terms)
    best = solve_definite(filters.linear_curvature[:count, :count], pull)
    return None if best is None else replace(unknowns, backforecasts=best)
