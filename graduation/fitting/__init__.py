"""Fitting curves to many schedules of rates at once, and to any x and y."""

from graduation.fitting.fit import CANDIDATES, CurveChoice, choose_curve, fit_schedules
from graduation.fitting.regression import fit_curve
from graduation.fitting.result import CurveFits
from graduation.fitting.schedules import Method, Schedules
from graduation.fitting.verdicts import CovarianceStatus, Remark, Status

__all__ = [
    "CANDIDATES",
    "CovarianceStatus",
    "CurveChoice",
    "CurveFits",
    "Method",
    "Remark",
    "Schedules",
    "Status",
    "choose_curve",
    "fit_curve",
    "fit_schedules",
]
