"""The built-in curves, by name."""

from graduation.engine.curves.beta import BETA, BETA_TO_50
from graduation.engine.curves.curve import Curve
from graduation.engine.curves.gamma import GAMMA
from graduation.engine.curves.hadwiger import HADWIGER
from graduation.engine.curves.mixture import MIXTURE
from graduation.engine.curves.peristera_kostaki import PERISTERA_KOSTAKI
from graduation.errors import InputError

CURVES = {
    curve.name: curve for curve in (HADWIGER, GAMMA, BETA, BETA_TO_50, MIXTURE, PERISTERA_KOSTAKI)
}


def find_curve(curve: str | Curve) -> Curve:
    """The built-in curve of this name; a `Curve` is passed through."""
    if isinstance(curve, Curve):
        return curve
    if curve not in CURVES:
        raise InputError(f"there is no curve named {curve!r}.", mend=f"Use {', '.join(CURVES)}.")
    return CURVES[curve]
