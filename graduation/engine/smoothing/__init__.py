"""Graduation of a series by moving averages, by Whittaker-Henderson, or by a blend of both."""

from graduation.engine.smoothing.diagnostics import Diagnostics
from graduation.engine.smoothing.graduating import graduate
from graduation.engine.smoothing.result import Graduation, GraduationSettings

__all__ = ["Diagnostics", "Graduation", "GraduationSettings", "graduate"]
