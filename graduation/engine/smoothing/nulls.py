"""What a graduation's residuals are like when the series is nothing but normal noise."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from graduation.arrays import Bools, Floats

LONGEST_EXACT = 600
_SIMULATED_VALUES = 1_000_000
_FEWEST_SERIES = 4
_BATCH = 500
_SEED = 1984
_NEGLIGIBLE = 1e-9

Residuals = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Null:
    """The mean sum of squares, and the mean and SD of the von Neumann ratio."""

    df: float
    mean: float
    sd: float
    exact: bool


def von_neumann_ratio(residuals: Floats) -> float:
    steps = np.diff(residuals)
    return float(steps @ steps / (residuals @ residuals))


def null_distribution(graduate: Callable[[Floats], Floats], sd: Floats, tested: Bools) -> Null:
    """For a linear graduation of values with these SDs, of which some are tested."""

    def residuals(standard: Floats) -> Floats:
        noise = standard * sd
        return (noise - graduate(noise))[..., tested] / sd[tested]

    return (_exact if len(sd) <= LONGEST_EXACT else _simulated)(residuals, len(sd))


def _exact(residuals: Residuals, length: int) -> Null:
    from graduation.engine.quadforms import ratio_moments

    responses = residuals(np.eye(length))
    df = float(np.sum(responses**2))
    # The ratio is bounded, so all its moments exist. Dropping the directions that the graduation
    # reproduces makes the denominator definite, and rounding cannot then suggest otherwise.
    variances, directions = np.linalg.eigh(responses.T @ responses)
    kept = variances > _NEGLIGIBLE * variances[-1]
    if np.count_nonzero(kept) < 2:
        return Null(df, math.nan, math.nan, exact=True)
    variances = variances[kept] / variances[-1]
    steps = np.diff(directions[:, kept] * np.sqrt(variances), axis=0)
    mean, square = ratio_moments(
        steps.T @ steps, np.diag(variances), upto=2, negligible=_NEGLIGIBLE / 100
    ).moments
    return Null(df, float(mean), math.sqrt(max(square - mean**2, 0)), exact=True)


def _simulated(residuals: Residuals, length: int) -> Null:
    """From seeded noise. Both sums of the ratio are taken in batches, which are as good as
    independent, so a few long series give the SD by the delta method."""
    generator = np.random.default_rng(_SEED)
    count = max(_SIMULATED_VALUES // length, _FEWEST_SERIES)
    sums = []
    for _ in range(count):
        noise = residuals(generator.standard_normal(length))
        batches = np.arange(0, len(noise), _BATCH)
        steps = np.diff(noise, prepend=noise[0])
        sums.append([np.add.reduceat(steps**2, batches), np.add.reduceat(noise**2, batches)])
    above, below = np.swapaxes(sums, 0, 1)
    df, mean = below.sum() / count, above.sum() / below.sum()
    # The second factor allows for the simulation's own error in the mean.
    variance = np.sum((above - mean * below) ** 2) / count / df**2 * (1 + 1 / count)
    return Null(float(df), float(mean), math.sqrt(variance), exact=False)
