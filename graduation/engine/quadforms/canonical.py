"""Change variables so that they are independent and B is diagonal; see which moments exist."""

from dataclasses import dataclass

import numpy as np

from graduation.arrays import Bools, Floats
from graduation.engine.quadforms.errors import (
    IndefiniteDenominatorError,
    NotPositiveDefiniteError,
    NullDenominatorError,
)
from graduation.engine.quadforms.matrices import RatioMatrices

EPSILON = float(np.finfo(float).eps)

# A negative eigenvalue this small, relative to B, is put down to rounding in B's elements.
_ROUNDED = 1e-8


@dataclass(frozen=True)
class CanonicalRatio:
    """The ratio z'az / sum(eigenvalues z^2) for z ~ N(mean, I), times a form in z, if any.

    The matrices are scaled to keep clear of overflow: the caller's moment of order s is ours times
    exp(s log_ratio_scale + log_factor_scale).
    """

    a: Floats
    eigenvalues: Floats
    mean: Floats
    factor: Floats | None
    log_ratio_scale: float
    log_factor_scale: float
    exists_up_to: int | None
    b_rounding: Floats  # likely error in each element of diag(eigenvalues)
    cov_rounding: float  # likely error in the unit covariance of z


@dataclass(frozen=True)
class _Axes:
    """The columns of `directions` are the new axes in the caller's coordinates."""

    directions: Floats
    null: Bools
    tilt: Floats  # how far rounding may have turned each null axis towards each of the others
    negligible: float

    def transform(self, form: Floats) -> tuple[Floats, int]:
        """A linear or quadratic form on the new axes, and its degree in the null variables.

        Parts that only rounding keeps from zero are made zero, for the integral would diverge.
        """
        lengths, null = np.linalg.norm(self.directions, axis=0), self.null
        if form.ndim == 1:
            turned = form @ self.directions
            if (np.abs(turned[null]) > self._noise(turned, lengths)).any():
                return turned, 1
            return np.where(null, 0.0, turned), 0
        turned = self.directions.T @ form @ self.directions
        present = np.abs(turned[:, null]) > self._noise(turned, np.outer(lengths, lengths))
        if (present[null] & present[null].T).any():
            return turned, 2
        if present[~null].any():
            return np.where(null[:, None] & null, 0.0, turned), 1
        return np.where(null[:, None] | null, 0.0, turned), 0

    def _noise(self, turned: Floats, lengths: Floats) -> Floats:
        leaked = np.abs(turned[..., ~self.null]) @ self.tilt
        if turned.ndim == 2:
            leaked[self.null] += leaked[self.null].T
        return self.negligible * lengths[..., self.null] + 4 * leaked


def canonical_ratio(problem: RatioMatrices, negligible: float) -> CanonicalRatio:
    """Diagonalise L'BL, where LL' is the covariance matrix (Magnus 1986)."""
    a, log_a = _scaled(problem.a)
    b, log_b = _scaled(problem.b)
    if not b.any():
        raise NullDenominatorError("B is zero, so the ratio is not defined.", argument="b")
    if problem.cov is None:
        directions = np.linalg.eigh(b)[1]
        mean, log_spread, cov_rounding = problem.mean @ directions, 0.0, 0.0
    else:
        root, inverse, cov_rounding = _cholesky(problem.cov)
        root, log_spread = _scaled(root)
        rotation = np.linalg.eigh(root.T @ b @ root)[1]
        directions, mean = root @ rotation, (inverse @ problem.mean) @ rotation

    diagonal = directions.T @ b @ directions
    eigenvalues = diagonal.diagonal().copy()
    squares = directions**2
    negligible = _zero_level(eigenvalues / squares.sum(axis=0), negligible)
    null = eigenvalues <= negligible * squares.sum(axis=0)
    if null.all():
        raise NullDenominatorError("every eigenvalue of B is negligible.", argument="b")
    rounding = np.abs(diagonal - np.diag(eigenvalues))
    rounding += EPSILON * np.sqrt(squares.T @ b**2 @ squares)
    axes = _Axes(directions, null, rounding[~null][:, null] / eigenvalues[~null, None], negligible)

    a, pole = axes.transform(a)
    factor, log_factor, damping = None, 0.0, 0
    if problem.factor is not None:
        factor, log_factor = _scaled(problem.factor)
        factor, null_degree = axes.transform(factor)
        log_factor += factor.ndim * log_spread
        damping = factor.ndim - null_degree
        if not factor.any():
            a, pole = np.zeros_like(a), 0  # every moment is zero, whatever the ratio does
    # Where x'Bx = u^2 is small the ratio grows like u^-pole and the factor shrinks like u^damping,
    # and the volume element is u^(rank-1) du.
    exists_up_to = (int((~null).sum()) + damping - 1) // pole if pole else None
    return CanonicalRatio(
        a=a,
        eigenvalues=np.where(null, 0.0, eigenvalues),
        mean=mean,
        factor=factor,
        log_ratio_scale=log_a - log_b,
        log_factor_scale=log_factor,
        exists_up_to=exists_up_to,
        b_rounding=np.where(null[:, None] | null, 0.0, rounding),
        cov_rounding=cov_rounding,
    )


def _scaled(values: Floats) -> tuple[Floats, float]:
    """The values over a power of two that brings the largest to about 1, and its logarithm."""
    exponent = int(np.frexp(np.abs(values).max())[1])
    return np.ldexp(values, -exponent), exponent * np.log(2)


def _cholesky(cov: Floats) -> tuple[Floats, Floats, float]:
    """The lower factor, its inverse, and the relative error that rounding leaves in them."""
    refusal = NotPositiveDefiniteError(
        "the covariance matrix is not positive definite.",
        argument="cov",
        mend="Check its signs, and leave out any variable that the others determine.",
    )
    try:
        root = np.asarray(np.linalg.cholesky(cov), dtype=float)
    except np.linalg.LinAlgError:
        raise refusal from None
    deviations = np.sqrt(cov.diagonal())
    inverse = np.linalg.inv(root / deviations[:, None])
    rounding = EPSILON * float((inverse**2).sum(axis=0).max())
    if not rounding < 0.01:
        raise refusal
    return root, inverse / deviations, rounding


def _zero_level(curvatures: Floats, negligible: float) -> float:
    """The size below which x'Bx / x'x counts as zero; negative values show B's own precision."""
    lowest = float(curvatures.min())
    if lowest < -max(negligible, _ROUNDED):
        raise IndefiniteDenominatorError(
            "B is not positive semidefinite, so the denominator can be negative.",
            argument="b",
            mend="If its elements are rounded, give more digits." if lowest > -1e-3 else "",
        )
    return max(negligible, -10 * lowest)
