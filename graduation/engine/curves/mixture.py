"""The sum of two Hadwiger curves, for schedules with an early hump."""

from graduation.arrays import Floats
from graduation.engine.curves.curve import Curve
from graduation.engine.curves.hadwiger import HADWIGER
from graduation.engine.curves.moments import Moments


def _function(p: Floats, x: Floats) -> Floats:
    return HADWIGER.function(p[:4], x) + HADWIGER.function(p[4:], x)


def _derivatives(p: Floats, x: Floats) -> tuple[Floats, list[Floats]]:
    early, early_columns = HADWIGER.derivatives(p[:4], x)
    late, late_columns = HADWIGER.derivatives(p[4:], x)
    return early + late, [*early_columns, *late_columns]


def _guesses(moments: Moments) -> list[list[Floats]]:
    guesses = []
    for share, lead, spread in ((0.1, 1.4, 0.15), (0.3, 1.0, 0.3), (0.6, 0.5, 0.6)):
        early = moments.mean - lead * moments.deviation
        late = moments.mean + lead * moments.deviation * share / (1 - share)
        rest = (1 - share * spread - lead**2 * share / (1 - share)) / (1 - share)
        guesses.append(
            [
                share * moments.total,
                spread * moments.variance,
                early - 0.05 * moments.deviation,
                early,
                (1 - share) * moments.total,
                rest * moments.variance,
                late,
                late,
            ]
        )
    return guesses


def _total_and_mean(p: Floats) -> tuple[Floats, Floats]:
    total = p[0] + p[4]
    return total, (p[0] * p[3] + p[4] * p[7]) / total


def _textbook(p: Floats) -> dict[str, Floats]:
    assert HADWIGER.to_textbook is not None
    return {
        name + part: value
        for part, own in (("1", p[:4]), ("2", p[4:]))
        for name, value in HADWIGER.to_textbook(own).items()
    }


MIXTURE = Curve(
    name="mixture",
    parameters=tuple(name + part for part in "12" for name in HADWIGER.parameters),
    meanings=tuple(f"{part} {word}" for part in ("early", "late") for word in HADWIGER.meanings),
    formula=("f(x) = h(x; R1, H1, T1, d1) + h(x; R2, H2, T2, d2), two Hadwiger curves",),
    function=_function,
    derivatives=_derivatives,
    guesses=_guesses,
    total_and_mean=_total_and_mean,
    to_textbook=_textbook,
    positive=("R1", "S1", "R2", "S2"),
)
