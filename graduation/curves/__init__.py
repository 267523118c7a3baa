"""Families of curves for schedules of rates, one file a family."""

from graduation.curves.beta import BETA, BETA_TO_50
from graduation.curves.catalogue import CURVES, find_curve
from graduation.curves.curve import Curve, Start
from graduation.curves.custom import custom_curve
from graduation.curves.gamma import GAMMA
from graduation.curves.hadwiger import HADWIGER
from graduation.curves.mixture import MIXTURE
from graduation.curves.peristera_kostaki import PERISTERA_KOSTAKI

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
