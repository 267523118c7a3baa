"""Families of curves for schedules of rates, one file a family."""

from graduation.engine.curves.beta import BETA, BETA_TO_50
from graduation.engine.curves.catalogue import CURVES, find_curve
from graduation.engine.curves.curve import Curve, Start
from graduation.engine.curves.custom import custom_curve
from graduation.engine.curves.gamma import GAMMA
from graduation.engine.curves.hadwiger import HADWIGER
from graduation.engine.curves.mixture import MIXTURE
from graduation.engine.curves.peristera_kostaki import PERISTERA_KOSTAKI

__all__ = [
    "BETA",
    "BETA_TO_50",
    "CURVES",
    "GAMMA",
    "HADWIGER",
    "MIXTURE",
    "PERISTERA_KOSTAKI",
    "Curve",
    "Start",
    "custom_curve",
    "find_curve",
]
