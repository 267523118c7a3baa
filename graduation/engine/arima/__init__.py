"""Seasonal ARIMA models: fitting, choice of orders, residual checks and forecasts."""

from graduation.engine.arima.controls import ArimaControls, ArimaIteration, ArimaStatus
from graduation.engine.arima.errors import (
    ConstantSeriesError,
    GapError,
    InvalidControlsError,
    InvalidOrdersError,
    InvalidParametersError,
    ShortSeriesError,
)
from graduation.engine.arima.fit import fit_arima
from graduation.engine.arima.model import ArimaModel, ArimaOrders
from graduation.engine.arima.residual_checks import ResidualCheck
from graduation.engine.arima.result import ArimaCandidate, ArimaFit, ParameterVerdict
from graduation.engine.arima.state import ArimaForecast, ArimaState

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
