"""Seasonal ARIMA models: fitting, choice of orders, residual checks and forecasts."""

from graduation.arima.checks import ResidualCheck
from graduation.arima.errors import (
    ConstantSeriesError,
    GapError,
    InvalidControlsError,
    InvalidOrdersError,
    InvalidParametersError,
    ShortSeriesError,
)
from graduation.arima.fit import fit_arima
from graduation.arima.model import ArimaModel, ArimaOrders
from graduation.arima.result import ArimaCandidate, ArimaFit, ParameterVerdict
from graduation.arima.search import ArimaControls, ArimaIteration, ArimaStatus
from graduation.arima.state import ArimaForecast, ArimaState

__all__ = [
    "ArimaCandidate",
    "ArimaControls",
    "ArimaFit",
    "ArimaForecast",
    "ArimaIteration",
    "ArimaModel",
    "ArimaOrders",
    "ArimaState",
    "ArimaStatus",
    "ConstantSeriesError",
    "GapError",
    "InvalidControlsError",
    "InvalidOrdersError",
    "InvalidParametersError",
    "ParameterVerdict",
    "ResidualCheck",
    "ShortSeriesError",
    "fit_arima",
]
