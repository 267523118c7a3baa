"""glid trend: polynomial regression and trend components."""

import math
from collections.abc import Iterator

import click
import numpy as np

from glid.commands.trend.report import COLUMNS, Trend, chart, csv_rows, record, report
from graduation.engine.polynomials.trend import polynomial_trend
from graduation.errors import InputError
from graduation.tables.request import TableRequest
from graduation.tables.series import SeriesSet
from graduation.terminal.messages import note, show_error
from graduation.terminal.options import output_options, table_options
from graduation.terminal.output import Output
from graduation.terminal.progress import progress
from graduation.terminal.reading import load_series


@click.command(short_help="Fit a polynomial, and test its trend components.")
@click.option(
    "--degree", type=click.IntRange(min=0), required=True, metavar="K", help="The highest power."
)
@click.option("--at", multiple=True, metavar="X,X", help="Also evaluate the polynomial here.")
@table_options("x", "y", "weights")
@output_options()
def command(table: TableRequest, output: Output, degree: int, at: tuple[str, ...]) -> None:
    """Fit a polynomial by orthogonal polynomials, and test the linear, quadratic, ... trend.

    Rows with the same x form a class, and the tests then use the variance within classes.
    Weights are inversely proportional to the variances of y.

    \b
    Examples:
      glid trend sample_data/spencer_1904.csv --degree 3 --at 46,47.5 --plot
      glid trend sample_data/airline.csv --x year --y passengers --degree 3
    """
    points = np.array([_point(text) for texts in at for text in texts.split(",")])
    found = load_series(table, "regression")
    weights = 1.0 if found.rows.weights is None else found.rows.weights
    if left_out := int((np.isnan(found.rows.y) | np.isnan(weights)).sum()):
        note(f"{found.file}: rows left out for a missing value or weight: {left_out:,}.")
    trends = list(_fitted(found, degree))
    if not trends:
        raise SystemExit(2)
    records = (record(trend, points) for trend in trends)
    output.emit(
        report=lambda: (block for each in trends for block in report(each, points, found.y_name)),
        json=lambda: records if found.by else next(records),
        csv=lambda: ([*found.by, *COLUMNS], csv_rows(trends, points)),
        charts=lambda: (chart(trend, points, found.y_name) for trend in trends),
    )
    if len(trends) < len(found):
        raise SystemExit(1)


def _point(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        mend = "Give numbers with commas between them, as in --at 46,47.5."
        raise InputError(f"--at {text} is not a number.", mend=mend)
    return value


def _fitted(found: SeriesSet, degree: int) -> Iterator[Trend]:
    with progress("Fitting", len(found)) as advance:
        for series in found:
            rows = series.rows
            try:
                yield Trend(series, polynomial_trend(rows.x, rows.y, degree, weights=rows.weights))
            except InputError as error:
                show_error(error.at(found.file, series.title))
            advance(1)
