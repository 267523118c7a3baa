"""Future fertility: years to come, and the rest of cohorts that are under way."""

from graduation.engine.projection.cohorts import Completion, complete_cohorts
from graduation.engine.projection.project import project_curves
from graduation.engine.projection.result import Projection

__all__ = ["Completion", "Projection", "complete_cohorts", "project_curves"]
