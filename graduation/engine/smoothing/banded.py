"""Symmetric band matrices, in LAPACK's lower form: `bands[k, i]` is entry (i + k, i)."""

import numpy as np

from graduation.arrays import Floats

_ROWS_AT_ONCE = 20_000


def difference_bands(stiffness: Floats, coefficients: Floats) -> Floats:
    """D' diag(stiffness) D. `coefficients[k]` is entry (i, i + k) of D: one for all i, or each."""
    order = len(coefficients) - 1
    bands = np.zeros((order + 1, len(stiffness) + order), order="F")
    for k in range(order + 1):
        for first in range(order + 1 - k):
            products = coefficients[first] * coefficients[first + k] * stiffness
            bands[k, first : first + len(stiffness)] += products
    return bands


def factorise(bands: Floats, diagonal: Floats) -> Floats:
    """The Cholesky factor of the band matrix plus a diagonal; `bands` is overwritten."""
    from scipy.linalg.lapack import dpbtrf

    bands[0] += diagonal
    factor, failed = dpbtrf(bands, lower=1, overwrite_ab=1)
    if failed:
        raise np.linalg.LinAlgError
    return np.asarray(factor)


def solve(factor: Floats, right: Floats) -> Floats:
    """Solve for one right-hand side, or for one in each row."""
    from scipy.linalg.lapack import dpbtrs

    return np.asarray(dpbtrs(factor, right.T, lower=1)[0]).T


def inverse_diagonal(factor: Floats) -> Floats:
    """The diagonal of the inverse, in linear time, by Takahashi's recurrence.

    The recurrence gives the inverse's entries within the band, from the last row up.
    """
    width, length = factor.shape
    diagonal = np.empty(length)
    below = np.zeros((width - 1, width))
    for stop in range(length, 0, -_ROWS_AT_ONCE):
        start = max(stop - _ROWS_AT_ONCE, 0)
        rows = _inverse_rows(factor[:, start:stop], below)
        diagonal[start:stop] = rows[: stop - start, 0]
        below = rows[: width - 1]
    return diagonal


def _inverse_rows(factor: Floats, below: Floats) -> Floats:
    """Entries (i, i + j) of the inverse for a run of rows, followed by the known rows `below`.

    Taken row by row, the unknowns obey a triangular band system, so LAPACK can run the loop.
    """
    from scipy.linalg.lapack import dtbtrs

    width, count = factor.shape
    reach = (width - 1) ** 2
    multipliers = factor / factor[0]
    system = np.zeros((reach + 1, (count + width - 1) * width), order="F")
    for j in range(width):
        for k in range(1, width):
            offset = min(j, k) * width + abs(j - k) - j
            system[reach - offset, j + offset :: width][:count] = multipliers[k]
    right = np.vstack([np.zeros((count, width)), below])
    right[:count, 0] = factor[0] ** -2
    return np.asarray(dtbtrs(system, right.ravel(), diag="U")[0]).reshape(-1, width)
