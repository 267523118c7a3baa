"""Graduation by a moving average, with standard errors."""

import math

import numpy as np

from graduation.arrays import Floats
from graduation.engine.smoothing.gaps import Filling
from graduation.engine.smoothing.linear_fit import LinearFit
from graduation.engine.smoothing.moving import MovingAverage
from graduation.engine.smoothing.scales import Measurements

_CACHED_VALUES = 32_768


def fit_average(problem: Measurements, average: MovingAverage, filling: Filling) -> LinearFit:
    """The standard errors are those of the noise that passes through; they leave out bias."""

    def apply(series: Floats) -> Floats:
        return average.apply(filling.complete(series))

    fitted = apply(problem.values)
    if problem.uniform:
        return LinearFit(fitted, *_uniform_errors(average, problem.values, fitted), apply)
    spread, leverage = filling.propagate(average, problem.variances)
    observed = ~problem.series.missing
    if not problem.known_scale:
        freedom = np.sum(1 - 2 * leverage + spread * problem.weights, where=observed)
        spread *= _noise(float(problem.weights @ (problem.values - fitted) ** 2), freedom)
    se = np.sqrt(spread) + problem.borrowed_error()
    return LinearFit(fitted, se, float(leverage.sum(where=observed)), apply)


def _uniform_errors(average: MovingAverage, values: Floats, fitted: Floats) -> tuple[Floats, float]:
    """Standard errors and trace from the table alone, with no needless pass over a long series."""
    length, a = len(values), len(average.tails)
    of_tails, of_main = np.sum(average.tails**2, axis=1), float(average.main @ average.main)
    trace = 2 * average.tails.trace() + (length - 2 * a) * average.main[a]
    freedom = length - 2 * trace + 2 * of_tails.sum() + (length - 2 * a) * of_main
    squares = 0.0
    for start in range(0, length, _CACHED_VALUES):
        part = slice(start, start + _CACHED_VALUES)
        residuals = values[part] - fitted[part]
        squares += float(residuals @ residuals)
    noise = _noise(squares, freedom)
    return average.by_row(length, np.sqrt(noise * of_tails), (noise * of_main) ** 0.5), float(trace)


def _noise(squares: float, freedom: float) -> float:
    """The variance at weight one; unknown where the average reproduces any series."""
    return squares / freedom if freedom > 1e-6 else math.nan
