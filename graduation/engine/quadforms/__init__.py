"""Moments of ratios of quadratic forms in normal variables."""

from graduation.engine.quadforms.errors import (
    IndefiniteDenominatorError,
    MatrixError,
    NoMomentsError,
    NonFiniteMatrixError,
    NotPositiveDefiniteError,
    NullDenominatorError,
    ShapeError,
)
from graduation.engine.quadforms.moments import RatioMoments, ratio_moments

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
