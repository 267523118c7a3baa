"""The sum of two Hadwiger curves, for schedules with an early hump."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from graduation.arrays import Floats
from graduation.engine.curves.curve import Coordinates, Curve
from graduation.engine.curves.hadwiger import BY_SKEW, HADWIGER, by_mode, by_skew
from graduation.engine.curves.moments import Moments

# The first hump's share, its lead on the mean in standard deviations, its share of the variance,
# and the skewness 1/H of each hump.
_STARTS = (
    (0.1, 1.4, 0.15, 0.05, 0.0),
    (0.3, 1.0, 0.3, 0.05, 0.0),
    (0.6, 0.5, 0.6, 0.05, 0.0),
    (0.3, 0.0, 0.35, 0.1, 0.1),
    (0.7, 0.1, 0.6, 0.2, 0.0),
    (0.9, 0.15, 0.75, 0.3, -0.2),
    (0.04, 1.8, 0.1, 0.2, 0.2),
    (0.7, 0.3, 0.7, 0.45, -0.1),
    (0.97, 0.0, 0.9, 0.3, 0.0),
    (0.2, 0.6, 0.2, 0.2, 0.15),
    (0.85, 0.25, 0.7, 0.15, 0.1),
    (0.3, -0.3, 0.4, 0.0, 0.25),
)


def _function(part: Curve, p: Floats, x: Floats) -> Floats:
    return part.function(p[:4], x) + part.function(p[4:], x)


def _derivatives(part: Curve, p: Floats, x: Floats) -> tuple[Floats, list[Floats]]:
    early, early_columns = part.derivatives(p[:4], x)
    late, late_columns = part.derivatives(p[4:], x)
    return early + late, [*early_columns, *late_columns]


def _skew_guesses(moments: Moments) -> list[list[Floats]]:
    guesses = []
    for share, lead, spread, early_skew, late_skew in _STARTS:
        early = moments.mean - lead * moments.deviation
        late = moments.mean + lead * moments.deviation * share / (1 - share)
        rest = (1 - share * spread - lead**2 * share / (1 - share)) / (1 - share)
        one = np.ones_like(early)
        first = [share * moments.total, spread * moments.variance, early_skew * one, early]
        second = [(1 - share) * moments.total, rest * moments.variance, late_skew * one, late]
        guesses.append(first + second)
    return guesses


def _guesses(moments: Moments) -> list[list[Floats]]:
    return [list(_each(by_mode, np.stack(guess))) for guess in _skew_guesses(moments)[:3]]


def _each(change: Callable[[Floats], Floats], p: Floats) -> Floats:
    return np.concatenate([change(p[:4]), change(p[4:])])


def _early_first(q: Floats) -> Floats:
    p = _each(by_mode, q)
    return np.where(p[2] > p[6], np.roll(q, 4, axis=0), q)


def _total_and_mean(p: Floats) -> tuple[Floats, Floats]:
    total = p[0] + p[4]
    return total, (p[0] * p[3] + p[4] * p[7]) / total


def _textbook(part: Curve, p: Floats) -> dict[str, Floats]:
    assert part.to_textbook is not None
    return {
        name + number: value
        for number, own in (("1", p[:4]), ("2", p[4:]))
        for name, value in part.to_textbook(own).items()
    }


def _two_of(part: Curve) -> Curve:
    return Curve(
        name="mixture",
        parameters=tuple(name + number for number in "12" for name in part.parameters),
        function=partial(_function, part),
        derivatives=partial(_derivatives, part),
        guesses=_skew_guesses,
        total_and_mean=_total_and_mean,
        to_textbook=partial(_textbook, part),
        positive=("R1", "S1", "R2", "S2"),
        _components=(part, part),
    )


MIXTURE = replace(
    _two_of(HADWIGER),
    meanings=tuple(f"{part} {word}" for part in ("early", "late") for word in HADWIGER.meanings),
    formula=("f(x) = h(x; R1, H1, T1, d1) + h(x; R2, H2, T2, d2), two Hadwiger curves",),
    guesses=_guesses,
    _searched=Coordinates(
        _two_of(BY_SKEW), partial(_each, by_skew), partial(_each, by_mode), _early_first
    ),
)
