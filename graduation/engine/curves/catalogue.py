"""The built-in curves, by name."""

from graduation.engine.curves.beta import BETA, BETA_TO_50
from graduation.engine.curves.curve import Curve
from graduation.engine.curves.gamma import GAMMA
from graduation.engine.curves.hadwiger import HADWIGER
from graduation.engine.curves.laws import GOMPERTZ, KANNISTO, MAKEHAM
from graduation.engine.curves.mixture import MIXTURE
from graduation.engine.curves.peristera_kostaki import PERISTERA_KOSTAKI
from graduation.errors import InputError

CURVES = {
    curve.name: curve for curve in (HADWIGER, GAMMA, BETA, BETA_TO_50, MIXTURE, PERISTERA_KOSTAKI)
}
LAWS = {law.name: law for law in (GOMPERTZ, MAKEHAM, KANNISTO)}


def find_curve(curve: str | Curve) -> Curve:
    """The built-in curve of this name; a `Curve` is passed through."""
    if isinstance(curve, Curve):
        return curve
    known = CURVES | LAWS
    if curve not in known:
        raise InputError(f"there is no curve named {curve!r}.", mend=f"Use {', '.join(known)}.")
    return known[curve]
