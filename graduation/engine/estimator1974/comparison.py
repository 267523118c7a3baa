"""Observed beside fitted rates, and the sums that close a 1974 listing."""

from dataclasses import dataclass

import numpy as np

from graduation.arrays import Floats
from graduation.engine.estimator1974.least_squares import Fit1974


@dataclass(frozen=True)
class Sums:
    """Over the observed ages of a range; chi-square skips zero rates and needs exposures."""

    ages: range
    squares: float
    chi_square: float


@dataclass(frozen=True)
class Comparison:
    """Arrays by age, with NaN where an age was not observed or there is no fit."""

    ages: range
    observed: Floats
    observed_variance: Floats
    fitted: Floats
    fitted_variance: Floats

    def sums(self) -> Sums:
        with np.errstate(all="ignore"):
            squares = (self.observed - self.fitted) ** 2
            terms = squares / self.observed_variance
        seen, varying = np.isfinite(self.observed), self.observed_variance > 0
        return Sums(
            self.ages,
            float(squares[seen].sum()) if seen.any() else np.nan,
            float(terms[varying].sum()) if varying.any() else np.nan,
        )


def compare(
    fit: Fit1974, observed_ages: range, rates: Floats, exposures: Floats | None, ages: range
) -> Comparison:
    """The rates as they were read, before any trimming, beside the curve at `ages`."""
    x = np.arange(ages.start, ages.stop, dtype=float)
    places = np.arange(len(ages)) + ages.start - observed_ages.start
    seen = (places >= 0) & (places < len(observed_ages))
    observed, variance, fitted, fitted_variance = np.full((4, len(ages)), np.nan)
    observed[seen] = rates[places[seen]]
    with np.errstate(all="ignore"):
        if exposures is not None:
            held = exposures[places[seen]]
            variance[seen] = np.where(held > 0, observed[seen] / held, np.nan)
        if fit.converged:
            fitted, jacobian = fit.curve.values_and_jacobian(fit.parameters, x)
            fitted_variance = np.maximum((jacobian @ fit.covariance * jacobian).sum(axis=1), 0)
    return Comparison(ages, observed, variance, fitted, fitted_variance)
