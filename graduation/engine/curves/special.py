"""Remainders of series, which keep gamma and beta curves accurate near the normal curve."""

import numpy as np

from graduation.arrays import Floats

_LOG_SERIES = np.array([(-1) ** (power + 1) / (power + 2) for power in range(7, -1, -1)])
_LOG_SERIES_SLOPE = np.polyder(_LOG_SERIES)
_STIRLING_TERMS = np.array(
    [1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12]
)
_STIRLING_SLOPES = _STIRLING_TERMS * np.arange(13.0, 0.0, -2.0)
_SMALL = 2e-3
_LARGEST_INVERSE = 0.1


def log_remainder(w: Floats, log: Floats) -> Floats:
    """(log(1 + w) - w) / w^2, given log = log(1 + w); it tends to -1/2."""
    return _mend_near_zero((log - w) / (w * w), w, _LOG_SERIES)


def log_remainder_slope(w: Floats, remainder: Floats) -> Floats:
    """The derivative of `log_remainder`; it tends to 1/3."""
    return _mend_near_zero((-1 / (1 + w) - 2 * remainder) / w, w, _LOG_SERIES_SLOPE)


def _mend_near_zero(direct: Floats, w: Floats, series: Floats) -> Floats:
    direct = np.asarray(direct)
    small = np.abs(w) < _SMALL
    if small.any():
        direct[small] = np.polyval(series, np.asarray(w)[small])
    return direct


def stirling_error(inverse: Floats) -> Floats:
    """log Gamma(k) less Stirling's (k - 1/2) log k - k + log(2 pi)/2, as a function of 1/k."""
    series = inverse * _horner(_STIRLING_TERMS, inverse * inverse)
    if not np.any(inverse > _LARGEST_INVERSE):
        return series
    from scipy.special import gammaln

    k = 1 / inverse
    direct = gammaln(k) - (k - 0.5) * np.log(k) + k - 0.5 * np.log(2 * np.pi)
    return np.where(inverse > _LARGEST_INVERSE, direct, series)


def stirling_error_slope(inverse: Floats) -> Floats:
    """The derivative of `stirling_error` with respect to 1/k."""
    series = _horner(_STIRLING_SLOPES, inverse * inverse)
    if not np.any(inverse > _LARGEST_INVERSE):
        return series
    from scipy.special import digamma

    k = 1 / inverse
    direct = -k * k * (digamma(k) - np.log(k) + 0.5 * inverse)
    return np.where(inverse > _LARGEST_INVERSE, direct, series)


def _horner(coefficients: Floats, x: Floats) -> Floats:
    # np.polyval turns a scalar into an array, which makes a single curve three times as dear.
    total: Floats = coefficients[0]
    for coefficient in coefficients[1:]:
        total = total * x + coefficient
    return total
