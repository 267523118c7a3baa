"""Symmetric band matrices, in LAPACK's lower form: `bands[k, i]` is entry (i + k, i)."""

from collections.abc import Sequence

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


def factorise(bands: Floats) -> Floats:
    """The Cholesky factor; `bands` is overwritten."""
    from scipy.linalg.lapack import dpbtrf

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


def summed_inverses(factors: Sequence[Floats], weights: Floats) -> Floats:
    """The dense sum of diag(w) times the inverse, over factors of one length and rows w.

    Takahashi's recurrence goes on beyond the band, and gives a row of every inverse at once.
    """
    count, length = weights.shape
    width = max(len(factor) for factor in factors)
    joined = np.zeros((count, length, width))
    for part, factor in zip(joined, factors, strict=True):
        part[:, : len(factor)] = factor.T
    within = _inverse_rows(joined.reshape(-1, width).T, np.zeros((width - 1, width)))
    upper = np.zeros((count, length * (length + 1)))
    # In rows one entry longer, the band stands in the first columns. Past the corner it is zero.
    upper.reshape(count, length, -1)[:, :, :width] = within[: count * length].reshape(joined.shape)
    upper = upper[:, : length * length].reshape(count, length, length)
    multipliers = (joined[:, :, 1:] / -joined[:, :, :1]).swapaxes(0, 1)[:, :, None]
    for i in reversed(range(length - width)):
        stop = i + width
        np.matmul(multipliers[i], upper[:, i + 1 : stop, stop:], upper[:, i : i + 1, stop:])
    above = (weights.T[:, None] @ upper.swapaxes(0, 1))[:, 0]
    below = np.einsum("kij,kj->ij", upper, weights)
    np.fill_diagonal(below, 0)
    return np.asarray(above + below.T)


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
