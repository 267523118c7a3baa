"""Polynomials orthonormal on weighted points, and regression with them."""

from graduation.engine.polynomials.orthonormal import (
    EqualPointsError,
    OrthonormalPolynomials,
    VanishingNormError,
    orthonormal_polynomials,
)
from graduation.engine.polynomials.trend import PolynomialTrend, Variation, polynomial_trend

__all__ = [
    "EqualPointsError",
    "OrthonormalPolynomials",
    "PolynomialTrend",
    "VanishingNormError",
    "Variation",
    "orthonormal_polynomials",
    "polynomial_trend",
]
