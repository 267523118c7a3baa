"""The model's equation, its verdicts in words, and the way its numbers are written."""

import math
from collections.abc import Iterable, Iterator

from graduation.engine.arima import ArimaFit, ArimaOrders, ParameterVerdict, ResidualCheck
from graduation.engine.arima.model import KIND_NAMES, KINDS, requirement
from graduation.terminal.report import Text, number

_BOUNDARY_ADVICE = {
    "ar": "The series may need one more difference, or a constant.",
    "ma": "The series may have been differenced once too often, or the model has a term too many.",
    "seasonal_ar": "The series may need a seasonal difference.",
    "seasonal_ma": "The seasonal pattern may be fixed, or the series too short to show it change.",
}


def _names(orders: ArimaOrders, kind: str) -> list[str]:
    return orders.names[orders.slices[kind]]


def estimate_names(fit: ArimaFit) -> list[str]:
    """The names of all that is estimated, in the order of G, H and the standard deviations."""
    backforecasts = [f"w({t})" for t in range(1 - fit.orders.ma_span, 1)]
    return backforecasts + fit.orders.names + ["c"] * fit.constant_estimated


def _power(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"{base}^{exponent}"


def _polynomial(orders: ArimaOrders, kind: str) -> str:
    terms = [
        f"{name} {_power('B', index * orders.step(kind))}"
        for index, name in enumerate(_names(orders, kind), 1)
    ]
    if len(terms) > 2:
        terms[1:-1] = ["..."]
    return f"(1 - {' - '.join(terms)})" if terms else ""


def equation(orders: ArimaOrders, log: bool) -> list[str]:
    differences = "".join(
        _power(f"(1 - {_power('B', lag)})", count)
        for lag, count in ((1, orders.d), (orders.s, orders.D))
        if count
    )
    left = _polynomial(orders, "ar") + _polynomial(orders, "seasonal_ar")
    right = _polynomial(orders, "ma") + _polynomial(orders, "seasonal_ma")
    first = " ".join(filter(None, ["w(t) =", differences, "log" * log, "y(t) - c"]))
    sides = [f"{left} w(t)".lstrip(), "= " + f"{right} a(t)".lstrip()]
    whole = " ".join(sides)
    return [first, whole] if len(whole) < 76 else [first, sides[0], "    " + sides[1]]


def verdicts(fit: ArimaFit) -> Iterator[Text]:
    yield Text(fit.status.message, "bad" if fit.status.failed else "good")
    present = [kind for kind in KINDS if fit.verdicts[kind] is not ParameterVerdict.ABSENT]
    if present and not fit.at_boundary:
        qualities = dict.fromkeys(
            requirement(kind) for kind in sorted(present, key=requirement)[::-1]
        )
        yield Text(f"The model is {' and '.join(qualities)}.", "good")
    for kind in present:
        if fit.verdicts[kind] is ParameterVerdict.AT_BOUNDARY:
            yield Text(
                f"The {KIND_NAMES[kind]} part is at the boundary of being {requirement(kind)}. "
                + _BOUNDARY_ADVICE[kind],
                "warning",
            )
    if fit.at_boundary:
        advice = " Exact likelihood (--method ml) ends there less often." * (fit.method == "ls")
        yield Text(f"At the boundary, standard errors are not to be trusted.{advice}", "warning")
    if not fit.has_covariance:
        yield Text("There are no standard errors: H cannot be inverted.", "warning")


def whiteness(check: ResidualCheck) -> Text:
    if math.isnan(check.p_value):
        return Text("There are too few lags to test the residuals for autocorrelation.", "quiet")
    p = "p < 0.001" if check.p_value < 0.001 else f"p = {check.p_value:.3f}"
    test = (
        f"Ljung-Box {check.ljung_box:.3f} on {len(check.autocorrelations)} lags, {check.df} df, {p}"
    )
    if check.p_value < 0.05:
        return Text(
            f"The residuals are autocorrelated, so the model misses something ({test}).", "warning"
        )
    return Text(f"The residuals pass as white noise ({test}).", "good")


def to_precision(values: Iterable[float], scale: float) -> list[str]:
    """With the decimals that give a number of the size `scale` four digits."""
    if not 1e-6 < scale < 1e10:
        return [number(value) for value in values]
    decimals = max(3 - math.floor(math.log10(scale)), 0)
    return [f"{value:z.{decimals}f}" if abs(value) < 1e14 else number(value) for value in values]


def scaled(values: Iterable[float], scale: float = 1.0) -> list[str]:
    """With four decimals, unless noise of the size `scale` calls for more or fewer."""
    return to_precision(values, scale if scale < 0.1 else max(scale / 1000, 0.5))
