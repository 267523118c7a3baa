"""Polynomials orthonormal on weighted points (Bartkowiak 1974, Algorithm 32)."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graduation.arrays import Floats
from graduation.engine.inputs import numbers, refuse_other_orders
from graduation.engine.results import Result, result
from graduation.errors import InputError, LimitError

MAX_VALUES = 250_000_000  # points times polynomials: 2 GB
MAX_WORK = 50_000_000_000  # points times polynomials squared: about a minute

# Relative to the spread of x; what is left below this is rounding error, not a polynomial.
_SMALLEST_NORM = 1e-14


class EqualPointsError(InputError):
    """Two of the points are the same."""


class VanishingNormError(InputError):
    """The points cannot tell a polynomial of the degree asked for from those below it."""


@result
class OrthonormalPolynomials(Result):
    """The polynomials p_0 .. p_degree, with `values[i, k]` = p_k(`x[i]`).

    They obey p_0 = 1 / norms[0] and, with p_(-1) = 0,

        norms[k+1] p_(k+1)(x) = (x - mean - shifts[k]) p_k(x) - norms[k] p_(k-1)(x).

    The paper's d1 and d2 are `shifts[k]` and `norms[k]`.
    """

    x: Floats
    values: Floats
    mean: float
    shifts: Floats
    norms: Floats

    @property
    def degree(self) -> int:
        """The highest degree."""
        return len(self.shifts)

    def evaluate(self, x: ArrayLike) -> Floats:
        """The polynomials at any points, along a new last axis."""
        points = numbers("x", x, copy=False)
        centred = points - self.mean
        values = np.empty((*points.shape, self.degree + 1))
        values[..., 0] = 1 / self.norms[0]
        for k, shift in enumerate(self.shifts):
            below = self.norms[k] * values[..., k - 1] if k else 0.0
            values[..., k + 1] = ((centred - shift) * values[..., k] - below) / self.norms[k + 1]
        # At high degree the bare recurrence is unstable just at the defining points.
        order = np.argsort(self.x)
        nearest = order[np.searchsorted(self.x[order], points).clip(max=len(order) - 1)]
        known = self.x[nearest] == points
        return np.where(known[..., None], self.values[nearest], values)

    def power_coefficients(self) -> Floats:
        """The matrix whose column k holds the ordinary coefficients of p_k, constant first."""
        powers = np.zeros((self.degree + 1, self.degree + 1))
        powers[0, 0] = 1 / self.norms[0]
        for k, shift in enumerate(self.shifts):
            column = np.roll(powers[:, k], 1) - (self.mean + shift) * powers[:, k]
            if k:
                column -= self.norms[k] * powers[:, k - 1]
            powers[:, k + 1] = column / self.norms[k + 1]
        return powers

    def _facts(self) -> dict[str, object]:
        return {"degree": self.degree, "points": len(self.x)}

    def _columns(self) -> dict[str, Any]:
        return {"x": self.x} | {f"p{k}": column for k, column in enumerate(self.values.T)}


def orthonormal_polynomials(
    x: ArrayLike, degree: int, *, weights: ArrayLike | None = None
) -> OrthonormalPolynomials:
    """The polynomials up to `degree` with sum w p_j p_k = [j = k] on the points `x`.

    This is Bartkowiak's (1974) Algorithm 32 with two changes: all degrees come from one call, and
    each polynomial is orthogonalised again against all those below it, since the bare recurrence
    has lost every digit by degree 60 on equally spaced points.

    Parameters
    ----------
    x : array (n,)
        Distinct points.
    degree : int
        Less than n.
    weights : array (n,), optional
        Positive; 1 by default.

    Returns
    -------
    OrthonormalPolynomials
        Their leading coefficients are positive.

    Examples
    --------
    >>> graduation.orthonormal_polynomials([1, 2, 3], 2).values[:, 2].round(3)
    array([ 0.408, -0.816,  0.408])
    """
    points, weight = _checked(x, degree, weights)
    total = weight.sum()
    mean = float((weight / total) @ points)
    spread = np.abs(points - mean).max() or 1.0
    scaled = (points - mean) / spread
    root = np.sqrt(weight / total)

    rows = np.empty((degree + 1, len(points)))  # sqrt(w) p_k: orthonormal in the plain sense
    rows[0] = root
    shifts, norms = np.empty(degree), np.empty(degree + 1)
    for k in range(degree):
        below = rows[: k + 1]
        row = scaled * rows[k]
        overlap = below @ row
        row -= overlap @ below
        row -= (below @ row) @ below
        shifts[k], norms[k + 1] = overlap[k], np.sqrt(row @ row)
        if norms[k + 1] < _SMALLEST_NORM:
            raise VanishingNormError(
                f"the points are too close together, or their weights too unequal, to carry a "
                f"polynomial of degree {k + 1}.",
                mend=f"Use degree {k} or less.",
            )
        rows[k + 1] = row / norms[k + 1]
    norms[1:] *= spread
    norms[0] = np.sqrt(total)
    rows /= np.sqrt(weight)
    return OrthonormalPolynomials(points, rows.T, mean, shifts * spread, norms)


def _checked(x: ArrayLike, degree: int, weights: ArrayLike | None) -> tuple[Floats, Floats]:
    refuse_other_orders(x, weights)
    points = numbers("x", x)
    if points.ndim != 1 or not points.size or not np.isfinite(points).all():
        raise InputError("x must be a list of one or more finite numbers.")
    weight = np.ones_like(points) if weights is None else numbers("the weights", weights)
    if weight.shape != points.shape or not (np.isfinite(weight) & (weight > 0)).all():
        raise InputError("there must be one positive, finite weight for each x.")
    if not isinstance(degree, int | np.integer) or degree < 0:
        raise InputError(f"the degree must be a whole number from 0 up, not {degree}.")
    ordered = np.sort(points)
    repeated = ordered[1:][ordered[1:] == ordered[:-1]]
    if repeated.size:
        raise EqualPointsError(
            f"x = {repeated[0]:g} occurs more than once.",
            mend="Give each point once, with the sum of its weights.",
        )
    count = len(points)
    if degree >= count:
        raise VanishingNormError(
            f"degree {degree} needs {degree + 1} different values of x, and there are {count}.",
            mend=f"Use degree {count - 1} or less.",
        )
    highest = int(min(MAX_VALUES / count, (MAX_WORK / count) ** 0.5)) - 1
    if degree > highest:
        raise LimitError(f"on {count:,} points the limit is degree {highest}, not {degree}.")
    return points, weight
