"""Graduation of a series by moving averages, by Whittaker-Henderson, or by a blend of both."""

from graduation.smoothing.diagnostics import Diagnostics
from graduation.smoothing.procedure import graduate
from graduation.smoothing.result import Graduation, GraduationSettings

__all__ = ["Diagnostics", "Graduation", "GraduationSettings", "graduate"]
