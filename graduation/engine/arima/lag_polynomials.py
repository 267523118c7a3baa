"""Polynomials in the lag operator, as filters on series that are zero before their start."""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from graduation.arrays import Floats


def lag_polynomial(coefficients: Floats, step: int = 1) -> Floats:
    """1 - c1 B^step - c2 B^(2 step) - ..., lowest power first."""
    polynomial = np.zeros(len(coefficients) * step + 1)
    polynomial[0] = 1.0
    if len(coefficients):
        polynomial[step::step] = -coefficients
    return polynomial


def multiply(series: Floats, polynomial: Floats) -> Floats:
    return np.convolve(series, polynomial)[: len(series)]


class Divisor:
    """Division of series by a polynomial whose first coefficient is 1.

    The recursion is a banded triangular solve, which LAPACK does at the speed of scipy.signal
    and without that package's slow import.
    """

    def __init__(self, polynomial: Floats, length: int) -> None:
        from scipy.linalg import lapack

        self._solve = lapack.dtbtrs
        self._band = np.empty((min(len(polynomial), length), length), order="F")
        self._band[:] = polynomial[:length, None]

    def __call__(self, series: Floats) -> Floats:
        if len(self._band) == 1:
            return series
        quotient: Floats = self._solve(self._band, series[:, None], uplo="L", diag="U")[0]
        return quotient[:, 0]


def delayed(series: Floats, count: int) -> Floats:
    """A read-only view whose row k is the series delayed by k steps, for k < count."""
    padded = np.concatenate((np.zeros(count), series))
    size = padded.itemsize
    return as_strided(padded[count:], (count, len(series)), (-size, size), writeable=False)


def solve_definite(matrix: Floats, right: Floats) -> Floats | None:
    """The solution of matrix @ x = right; None unless the matrix is positive definite."""
    from scipy.linalg import lapack

    if not len(matrix):
        return right
    _, solution, failure = lapack.dposv(matrix, right)
    return None if failure else np.asarray(solution)


def to_partials(coefficients: Floats) -> Floats:
    """The partial autocorrelations of 1 - c1 B - ..., by Levinson's recursion run backwards.

    All roots lie outside the unit circle exactly when all partials lie inside (-1, 1)
    (Barndorff-Nielsen and Schou 1973). Below a partial that does not, the values mean nothing.
    """
    partials = np.array(coefficients, dtype=float)
    for k in range(len(partials) - 1, 0, -1):
        last = partials[k]
        if not abs(last) < 1:
            break
        partials[:k] = (partials[:k] + last * partials[:k][::-1]) / (1 - last * last)
    return partials


def from_partials(partials: Floats) -> tuple[Floats, Floats]:
    """The coefficients with these partials, and their derivatives, one column a partial."""
    coefficients = partials.copy()
    slopes = np.eye(len(partials))
    for k in range(1, len(partials)):
        slopes[:k] -= partials[k] * slopes[:k][::-1]
        slopes[:k, k] = -coefficients[:k][::-1]
        coefficients[:k] -= partials[k] * coefficients[:k][::-1]
    return coefficients, slopes


def smallest_root(coefficients: Floats) -> float:
    """The least modulus of a root of 1 - c1 z - ...; infinite if there is no root."""
    largest_inverse = np.abs(np.roots(lag_polynomial(coefficients))).max(initial=0.0)
    return float(1 / largest_inverse) if largest_inverse > 1e-300 else np.inf
