"""The public API. A name added here is promised for good."""

from graduation.engine.arima import (
    ArimaControls,
    ArimaFit,
    ArimaState,
    ConstantSeriesError,
    GapError,
    ShortSeriesError,
    fit_arima,
)
from graduation.engine.averages import (
    Weights,
    henderson,
    musgrave_weights,
    optimal_weights,
    spencer,
)
from graduation.engine.curves import Curve, custom_curve
from graduation.engine.estimator1974 import Fit1974, fit_1974
from graduation.engine.fitting import (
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
from graduation.engine.polynomials.orthonormal import (
    EqualPointsError,
    OrthonormalPolynomials,
    VanishingNormError,
    orthonormal_polynomials,
)
from graduation.engine.polynomials.trend import PolynomialTrend, polynomial_trend
from graduation.engine.projection import Projection, project_curves
from graduation.engine.quadforms import (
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
from graduation.engine.smoothing import Graduation, graduate
from graduation.errors import InputError, LimitError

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
