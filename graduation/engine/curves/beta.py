"""The beta curve of Berge (1974), Appendix B, with its upper end free or fixed at 50.

It is computed from a = 1/(mean - A) and b = 1/(B - mean), so that it stays accurate as either end
recedes and the curve becomes a gamma curve.
"""

import numpy as np

from graduation.arrays import Floats
from graduation.engine.curves.curve import Coordinates, Curve, Start
from graduation.engine.curves.moments import Moments
from graduation.engine.curves.special import (
    log_remainder,
    log_remainder_slope,
    stirling_error,
    stirling_error_slope,
)

FIXED_END = 50.0
_FEWEST_BIRTHS = 5
# An end this far away is none: the curve is a gamma curve.
_FARTHEST = 1e7


def _ends(p: Floats) -> tuple[Floats, Floats]:
    """a and b, or NaN where the parameters describe no beta curve with a mode."""
    _, mode, mean, variance, end = p
    gap, b = mean - mode, 1 / (end - mean)
    a = (variance * b + gap) / (variance * (1 + 3 * gap * b))
    return _if_possible(a, b, variance), b


def _if_possible(a: Floats, b: Floats, variance: Floats) -> Floats:
    possible = (a > 0) & (b > 0) & (1 / variance - a * b > np.maximum(a, b) * (a + b))
    return np.where(possible, a, np.nan)


def _by_ends(p: Floats) -> Floats:
    """R, a, the mean, the variance and b."""
    a, b = _ends(p)
    return np.stack(np.broadcast_arrays(p[0], a, p[2], p[3], b))


def _by_mode(q: Floats) -> Floats:
    total, a, mean, variance, b = q
    gap = variance * (a - b) / (1 - 3 * a * b * variance)
    return np.stack([total, mean - gap, mean, variance, mean + 1 / b])


def _side(w: Floats) -> tuple[Floats, Floats, Floats]:
    w = np.where(w > -1, w, 1.0)
    log = np.log1p(w)
    return w, log, log_remainder(w, log)


def _terms(p: Floats, x: Floats) -> tuple[Floats, ...]:
    a, b = _if_possible(p[1], p[4], p[3]), p[4]
    z = x - p[2]
    nu = 1 / p[3] - a * b
    lower, lower_log, lower_rest = _side(a * z)
    upper, upper_log, upper_rest = _side(-b * z)
    rest = (a * lower_rest + b * upper_rest) / (a + b)
    constant = (
        0.5 * np.log(nu / (2 * np.pi))
        - stirling_error(a * (a + b) / nu)
        - stirling_error(b * (a + b) / nu)
        + stirling_error(a * b / nu)
    )
    inside = (a * z > -1) & (b * z < 1)
    density = np.exp(nu * z * z * rest - lower_log - upper_log + constant) * inside
    return a, b, nu, z, lower, upper, lower_rest, upper_rest, rest, density


def _ends_function(q: Floats, x: Floats) -> Floats:
    values: Floats = q[0] * _terms(q, x)[-1]
    return values


def _function(p: Floats, x: Floats) -> Floats:
    return _ends_function(_by_ends(p), x)


def _ends_derivatives(q: Floats, x: Floats) -> tuple[Floats, list[Floats]]:
    a, b, nu, z, lower, upper, lower_rest, upper_rest, rest, density = _terms(q, x)
    of_alpha, of_beta, of_sum = (
        stirling_error_slope(product / nu) / nu for product in (a * (a + b), b * (a + b), a * b)
    )
    # Derivatives of log f with respect to nu, a, b and the mean, each with the others held.
    by_nu = z * z * rest + (0.5 + (of_alpha * a + of_beta * b) * (a + b) - of_sum * a * b) / nu
    spread = nu * z * z / (a + b)
    by_a = spread * (lower_rest + lower * log_remainder_slope(lower, lower_rest) - rest)
    by_a += (of_sum - of_beta) * b - of_alpha * (2 * a + b) - z / (1 + lower) - b * by_nu
    by_b = spread * (upper_rest + upper * log_remainder_slope(upper, upper_rest) - rest)
    by_b += (of_sum - of_alpha) * a - of_beta * (2 * b + a) + z / (1 + upper) - a * by_nu
    by_shift = ((nu - 2 * a * b) * z + a - b) / ((1 + lower) * (1 + upper))
    values = q[0] * density
    columns = [by_a, by_shift, -by_nu / q[3] ** 2, by_b]
    return values, [density, *(values * column for column in columns)]


def _derivatives(p: Floats, x: Floats) -> tuple[Floats, list[Floats]]:
    _, a, mean, variance, b = q = _by_ends(p)
    values, (density, by_a, by_shift, by_variance, by_b) = _ends_derivatives(q, x)
    # a itself depends on the mode, the mean, the variance and b.
    gap = mean - p[1]
    divisor = variance * (1 + 3 * gap * b)
    by_gap = by_a * (1 - 3 * a * b * variance) / divisor
    by_end = -b * b * (by_b + by_a * variance * (1 - 3 * a * gap) / divisor)
    by_variance = by_variance - by_a * gap / (variance * divisor)
    return values, [density, -by_gap, by_shift + by_gap - by_end, by_variance, by_end]


def _between(moments: Moments, lower: Floats, upper: Floats) -> list[Floats]:
    """The curve with these moments and these ends."""
    mean, variance = moments.mean, moments.variance
    product = (mean - lower) * (upper - mean)
    mode = ((lower + mean + upper) * variance - product * mean) / (3 * variance - product)
    return [moments.total, mode, mean, variance, upper]


def _guesses(moments: Moments, end: float | None = None) -> list[list[Floats]]:
    guesses = []
    for below, above in ((1, 1), (0, 3), (3, 0), (0, 0), (4, 4)):
        lower = np.minimum(moments.first - 1, moments.mean - 2.2 * moments.deviation)
        upper = np.maximum(moments.last + 1, moments.mean + 2.2 * moments.deviation)
        upper = upper + above * moments.deviation if end is None else np.full_like(upper, end)
        guesses.append(_between(moments, lower - below * moments.deviation, upper))
    return guesses


def _start(
    ages: Floats, rates: Floats, exposures: Floats | None, end: float | None = None
) -> Start:
    """Berge's rule: the ends lie one year outside the ages with at least five births."""
    moments = Moments.of(ages, rates)
    # Rates on cards are rounded, so five births can come back as 4.9999.
    counted = rates > 0 if exposures is None else rates * exposures >= _FEWEST_BIRTHS - 1e-2
    lower = np.where(counted, ages, np.inf).min(axis=-1) - 1
    upper = np.where(counted, ages, -np.inf).max(axis=-1) + 1
    berge = np.stack(_between(moments, lower, upper if end is None else np.full_like(upper, end)))
    usable = np.isfinite(_ends(berge)[0])
    chosen = np.where(usable, berge, np.stack(_guesses(moments, end)[0]))
    return Start(np.moveaxis(chosen, 0, -1), ~usable)


def _ends_guesses(moments: Moments) -> list[list[Floats]]:
    return [list(_by_ends(np.stack(guess))) for guess in _guesses(moments)]


def _textbook(p: Floats) -> dict[str, Floats]:
    return _ends_textbook(_by_ends(p)) | {"B": p[4]}


def _ends_textbook(q: Floats) -> dict[str, Floats]:
    total, a, mean, variance, b = q
    size = (1 / variance - a * b) / (a + b)
    return {"R": total, "alpha": size / a, "beta": size / b, "A": mean - 1 / a, "B": mean + 1 / b}


def _with_end(p: Floats) -> Floats:
    return np.concatenate([p, np.full_like(p[:1], FIXED_END)])


def _derivatives_to_50(p: Floats, x: Floats) -> tuple[Floats, list[Floats]]:
    values, columns = _derivatives(_with_end(p), x)
    return values, columns[:4]


def _start_to_50(ages: Floats, rates: Floats, exposures: Floats | None) -> Start:
    start = _start(ages, rates, exposures, FIXED_END)
    return Start(start.parameters[..., :4], start.from_moments)


def _total_and_mean(p: Floats) -> tuple[Floats, Floats]:
    return p[0], p[2]


def _function_to_50(p: Floats, x: Floats) -> Floats:
    return _function(_with_end(p), x)


def _guesses_to_50(moments: Moments) -> list[list[Floats]]:
    return [guess[:4] for guess in _guesses(moments, FIXED_END)]


def _textbook_to_50(p: Floats) -> dict[str, Floats]:
    return _textbook(_with_end(p))


_BY_ENDS = Curve(
    name="beta",
    parameters=("R", "a", "Y", "S", "b"),
    function=_ends_function,
    derivatives=_ends_derivatives,
    guesses=_ends_guesses,
    total_and_mean=_total_and_mean,
    to_textbook=_ends_textbook,
    bounds=dict.fromkeys("ab", (1 / _FARTHEST, np.inf)),
    positive=("R", "S"),
)

BETA = Curve(
    name="beta",
    parameters=("R", "M", "Y", "S", "B"),
    meanings=("total", "mode", "mean", "variance", "upper end"),
    formula=(
        "f(x) = R (x-A)^(alpha-1) (B-x)^(beta-1)",
        "       / (Beta(alpha, beta) (B-A)^(alpha+beta-1))   for A < x < B",
    ),
    function=_function,
    derivatives=_derivatives,
    guesses=_guesses,
    start_rule=_start,
    total_and_mean=_total_and_mean,
    to_textbook=_textbook,
    bounds={"B": (-np.inf, _FARTHEST)},
    positive=("R", "S"),
    roles={"R": "total", "M": "mode", "Y": "mean", "S": "variance"},
    _searched=Coordinates(_BY_ENDS, _by_ends, _by_mode),
)

BETA_TO_50 = Curve(
    name="beta50",
    parameters=BETA.parameters[:4],
    meanings=BETA.meanings[:4],
    formula=(BETA.formula[0], BETA.formula[1] + " = 50"),
    function=_function_to_50,
    derivatives=_derivatives_to_50,
    guesses=_guesses_to_50,
    start_rule=_start_to_50,
    total_and_mean=BETA.total_and_mean,
    to_textbook=_textbook_to_50,
    positive=BETA.positive,
    roles=BETA.roles,
)
