"""Fitting a polynomial to one series."""

from dataclasses import dataclass

from graduation.engine.polynomials import polynomial_trend
from graduation.engine.polynomials.trend import PolynomialTrend
from graduation.tables.series import Series


@dataclass(frozen=True)
class Trend:
    series: Series
    fit: PolynomialTrend


def fit_trend(series: Series, degree: int) -> Trend:
    rows = series.rows
    return Trend(series, polynomial_trend(rows.x, rows.y, degree, weights=rows.weights))
