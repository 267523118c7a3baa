"""The report on one trend."""

from collections.abc import Iterator

import numpy as np

from glid.commands.trend.analysis import Trend
from graduation.arrays import Floats
from graduation.engine.polynomials.trend import PolynomialTrend, Variation
from graduation.terminal.report import Block, Facts, Grid, Heading, Text, aligned, number

_DEGREES = ("linear", "quadratic", "cubic", "quartic", "quintic")
_DIGITS = 12
_DATES = {
    "month": "in years: 1950.5 is July 1950",
    "quarter": "in years: 1950.5 is the third quarter of 1950",
    "day": "in days since 1970-01-01",
}


def report(trend: Trend, at: Floats, y_name: str) -> Iterator[Block]:
    fit, axis = trend.fit, trend.series.axis
    subject = f"{y_name} as a polynomial of degree {fit.polynomials.degree} in {axis.name}"
    yield Heading(": ".join(filter(None, [trend.series.title, subject])))
    yield Facts(
        [
            ("x", ", ".join(filter(None, [axis.name, _DATES.get(axis.kind)]))),
            ("Observations", f"{fit.total.df + 1:,}"),
            ("Different x", f"{len(fit.polynomials.x):,}"),
            ("Residual standard deviation", number(fit.residual_sd)),
            ("R squared", number(fit.r_squared)),
        ]
    )
    yield Heading("Coefficients", 2)
    terms = ["1", "x", *(f"x^{power}" for power in range(2, len(fit.coefficients)))]
    estimates = zip(terms, fit.coefficients, fit.standard_errors, strict=False)
    yield Grid(
        ["term", "coefficient", "standard error"],
        [[term, number(value, _DIGITS), number(error)] for term, value, error in estimates],
        left=[0],
    )
    if _powers_cancel(fit):
        yield Text(
            "These terms nearly cancel, so the printed digits will not reproduce the curve. "
            "Take its values from --csv or --at, or measure x from the middle of its range.",
            "warning",
        )
    yield from _analysis_of_variance(fit)
    if len(at):
        values, errors = fit.predict(at)
        yield Heading("At the points asked for", 2)
        columns = [f"{x:.12g}" for x in at], aligned(values.tolist(), 7), aligned(errors.tolist())
        yield Grid(["x", "fitted", "standard error"], list(zip(*columns, strict=True)))


def _powers_cancel(fit: PolynomialTrend) -> bool:
    with np.errstate(all="ignore"):
        terms = np.polyval(np.abs(fit.coefficients[::-1]), np.abs(fit.polynomials.x).max())
    curve = np.abs(fit.polynomials.values @ fit.orthogonal_coefficients).max()
    return not terms <= 10.0 ** (_DIGITS - 4) * curve


def _analysis_of_variance(fit: PolynomialTrend) -> Iterator[Block]:
    sources = [(_name(degree), part) for degree, part in enumerate(fit.components, start=1)]
    if fit.tested_against == "within":
        sources += [("lack of fit", fit.lack_of_fit), ("within classes", fit.within)]
        yardstick, words = fit.within, "the variance within classes of equal x"
    else:
        sources.append(("residual", fit.residual))
        yardstick, words = fit.residual, "the residual variance"
    yield Heading("Trend components", 2)
    yield Grid(
        ["source", "df", "sum of squares", "mean square", "F", "p"],
        [_line(name, part) for name, part in [*sources, ("total", fit.total)] if part.df],
        left=[0],
    )
    if yardstick.sum_of_squares:
        yield Text(f"Each F is tested against {words}.", "quiet")
    else:
        yield Text(f"There are no tests, since nothing is left to estimate {words}.", "warning")


def _name(degree: int) -> str:
    return _DEGREES[degree - 1] if degree <= len(_DEGREES) else f"degree {degree}"


def _line(name: str, part: Variation) -> list[str]:
    p = "<0.0001" if part.p_value < 1e-4 else f"{part.p_value:.4f}"
    test = ["", ""] if np.isnan(part.f) else [number(part.f, 5), p]
    return [name, str(part.df), number(part.sum_of_squares), number(part.mean_square), *test]
