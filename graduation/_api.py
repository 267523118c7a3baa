"""The public API. A name added here is promised for good."""

from graduation.arima import (
    ArimaControls,
    ArimaFit,
    ArimaState,
    ConstantSeriesError,
    GapError,
    ShortSeriesError,
    fit_arima,
)
from graduation.averages import Weights, henderson, musgrave_weights, optimal_weights, spencer
from graduation.curves import Curve, custom_curve
from graduation.errors import InputError, LimitError
from graduation.estimator1974 import Fit1974, fit_1974
from graduation.fitting import (
    CovarianceStatus,
    CurveChoice,
    CurveFits,
    Remark,
    Schedules,
    Status,
    choose_curve,
    fit_curve,
    fit_schedules,
)
from graduation.orthopoly import (
    EqualPointsError,
    OrthonormalPolynomials,
    VanishingNormError,
    orthonormal_polynomials,
)
from graduation.projection import Projection, project_curves
from graduation.quadforms import (
    IndefiniteDenominatorError,
    MatrixError,
    NoMomentsError,
    NonFiniteMatrixError,
    NotPositiveDefiniteError,
    NullDenominatorError,
    RatioMoments,
    ShapeError,
    ratio_moments,
)
from graduation.smoothing import Graduation, graduate
from graduation.trend import PolynomialTrend, polynomial_trend

__all__ = [
    "ArimaControls",
    "ArimaFit",
    "ArimaState",
    "ConstantSeriesError",
    "CovarianceStatus",
    "Curve",
    "CurveChoice",
    "CurveFits",
    "EqualPointsError",
    "Fit1974",
    "GapError",
    "Graduation",
    "IndefiniteDenominatorError",
    "InputError",
    "LimitError",
    "MatrixError",
    "NoMomentsError",
    "NonFiniteMatrixError",
    "NotPositiveDefiniteError",
    "NullDenominatorError",
    "OrthonormalPolynomials",
    "PolynomialTrend",
    "Projection",
    "RatioMoments",
    "Remark",
    "Schedules",
    "ShapeError",
    "ShortSeriesError",
    "Status",
    "VanishingNormError",
    "Weights",
    "choose_curve",
    "custom_curve",
    "fit_1974",
    "fit_arima",
    "fit_curve",
    "fit_schedules",
    "graduate",
    "henderson",
    "musgrave_weights",
    "optimal_weights",
    "orthonormal_polynomials",
    "polynomial_trend",
    "project_curves",
    "ratio_moments",
    "spencer",
]
