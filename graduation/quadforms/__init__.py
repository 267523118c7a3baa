"""Moments of ratios of quadratic forms in normal variables."""

from graduation.quadforms.errors import (
    IndefiniteDenominatorError,
    MatrixError,
    NoMomentsError,
    NonFiniteMatrixError,
    NotPositiveDefiniteError,
    NullDenominatorError,
    ShapeError,
)
from graduation.quadforms.moments import RatioMoments, ratio_moments

__all__ = [
    "IndefiniteDenominatorError",
    "MatrixError",
    "NoMomentsError",
    "NonFiniteMatrixError",
    "NotPositiveDefiniteError",
    "NullDenominatorError",
    "RatioMoments",
    "ShapeError",
    "ratio_moments",
]
