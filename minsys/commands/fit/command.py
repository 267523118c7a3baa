"""`minsys fit`: fit curves to the schedules of a table."""

import math
from dataclasses import replace
from typing import Any

import click

from graduation.engine.curves import CURVES
from graduation.errors import InputError
from graduation.tables.printable import counted, quoted
from graduation.tables.request import TableRequest
from graduation.tables.series import SeriesSet
from graduation.terminal.messages import warn
from graduation.terminal.options import output_options, table_options
from graduation.terminal.output import Output
from graduation.terminal.reading import load_series
from minsys.commands.fit import records, report
from minsys.commands.fit.analysis import AUTOMATIC, FitRequest, fit_table, regress_table


@click.command(short_help="Fit curves to the schedules of a table.")
@click.option(
    "--curve",
    type=click.Choice([*CURVES, AUTOMATIC], case_sensitive=False),
    metavar="NAME",
    help=f"One of {', '.join(CURVES)}; or auto, to choose by AIC. Hadwiger unless given.",
)
@click.option("--function", metavar="FILE.py", help="Your own curve(p, x), from a Python file.")
@click.option("--start", metavar="V,V,...", help="Start values, in the order of the parameters.")
@click.option(
    "--method",
    type=click.Choice(["poisson", "chi2", "ols"]),
    help="Poisson where there are exposures, else ols.",
)
@click.option("--fix", multiple=True, metavar="NAME=VALUE", help="Hold a parameter at a value.")
@click.option("--scale", is_flag=True, help="Scale the covariances by the dispersion.")
@click.option("--pool", metavar="COL", help="Let the regions in this column borrow strength.")
@click.option("--age-offset", default="0", metavar="YEARS", help="Add this to every age.")
@click.option("--rates", is_flag=True, help="With --csv: one row an age, not one a fit.")
@click.option("--details", is_flag=True, help="Report each of many fits in full.")
@table_options("x", "y", "events", "exposure", "weights")
@output_options()
def command(table: TableRequest, output: Output, rates: bool, details: bool, **given: Any) -> None:
    """Fit a curve to each schedule of fertility rates in a table.

    The table holds ages with births and exposures, or rates. With --function and --y it is a
    general regression of any y on any x. The exit status is 1 if some fits failed.

    \b
    Examples:
      minsys fit sample_data/alvsbyn_fertility.csv --sum-over year --plot
      minsys fit sample_data/alvsbyn_fertility.csv --pool year
      minsys fit sample_data/alvsbyn_fertility.csv --curve auto --csv --rates
    """
    request = _request(**given)
    if request.is_regression(table):
        run = regress_table(load_series(table, "regression"), request)
    elif table.weights:
        mend = "Give --function and --y with it, or weight rates by --exposure."
        raise InputError("--weights belongs to a general regression.", mend=mend)
    else:
        if request.pool and table.by:
            table = replace(table, by=(*table.by, request.pool))
        run = fit_table(_schedules(table, request), request)
    output.emit(
        report=lambda: report.report(run, details or rates),
        json=lambda: records.json_records(run),
        csv=lambda: records.rates_csv(run) if rates else records.fits_csv(run),
        charts=lambda: report.charts(run),
    )
    if run.failures:
        warn(f"{counted(run.failures, 'fit')} of {len(run.found):,} failed; the notes say why.")
        raise SystemExit(1)


def _schedules(table: TableRequest, request: FitRequest) -> SeriesSet:
    try:
        return load_series(table, "fertility")
    except InputError as error:
        if request.function and not table.y:
            error.mend += " For a general regression, name the column of values with --y."
        raise


def _request(
    curve: str | None,
    function: str | None,
    start: str | None,
    fix: tuple[str, ...],
    age_offset: str,
    **plain: Any,
) -> FitRequest:
    if function in CURVES and not curve:
        curve, function = function, None
    if curve and function:
        raise InputError("--curve and --function exclude each other.", mend="Give one of them.")
    if curve == AUTOMATIC and (start or fix):
        cause = "--start and --fix belong to one curve, and --curve auto tries several."
        raise InputError(cause, mend="Name the curve.")
    pairs = [part.partition("=") for text in fix for part in text.split(",")]
    return FitRequest(
        curve=curve or "hadwiger",
        function=function,
        start=None if start is None else tuple(_number("--start", v) for v in start.split(",")),
        fixed={name.strip(): _number(f"--fix {name}=", value) for name, _, value in pairs},
        age_offset=_number("--age-offset", age_offset),
        **plain,
    )


def _number(option: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        cause = f"{option} needs a number, not {quoted(text)}."
        raise InputError(cause, mend="Write numbers with a decimal point, as in 1.8.")
    return value
