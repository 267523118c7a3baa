"""Peristera and Kostaki's curve: a bell with its own width on each side of the peak."""

import numpy as np

from graduation.arrays import Floats
from graduation.engine.curves.curve import Curve
from graduation.engine.curves.moments import Moments

_ROOT_PI = float(np.sqrt(np.pi))


def _terms(p: Floats, x: Floats) -> tuple[Floats, Floats, Floats]:
    _, peak, left, right = p
    width = np.where(x <= peak, left, right) + np.where((left > 0) & (right > 0), 0.0, np.nan)
    y = (x - peak) / width
    return width, y, np.exp(-y * y)


def _function(p: Floats, x: Floats) -> Floats:
    values: Floats = p[0] * _terms(p, x)[-1]
    return values


def _derivatives(p: Floats, x: Floats) -> tuple[Floats, list[Floats]]:
    width, y, bell = _terms(p, x)
    values = p[0] * bell
    by_peak = 2 * values * y / width
    return values, [bell, by_peak, by_peak * np.minimum(y, 0), by_peak * np.maximum(y, 0)]


def _guesses(moments: Moments) -> list[list[Floats]]:
    width = np.sqrt(2) * moments.deviation
    height = moments.total / (_ROOT_PI * width)
    likeliest = np.clip(2 * moments.mean_less_mode, -0.4 * width, 0.4 * width)
    return [
        [height, moments.mean - gap, width - gap * _ROOT_PI / 2, width + gap * _ROOT_PI / 2]
        for gap in (likeliest, 0.5 * width, -0.4 * width)
    ]


def _total_and_mean(p: Floats) -> tuple[Floats, Floats]:
    height, peak, left, right = p
    return height * _ROOT_PI * (left + right) / 2, peak + (right - left) / _ROOT_PI


PERISTERA_KOSTAKI = Curve(
    name="peristera-kostaki",
    parameters=("C", "M", "S1", "S2"),
    meanings=("peak rate", "mode", "width below the mode", "width above the mode"),
    formula=("f(x) = C exp(-((x-M)/s)^2), with s = S1 for x <= M and s = S2 above",),
    function=_function,
    derivatives=_derivatives,
    guesses=_guesses,
    total_and_mean=_total_and_mean,
    positive=("C", "S1", "S2"),
    roles={"M": "mode"},
)
