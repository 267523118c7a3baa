"""`minsys fit`: fit curves to the schedules of a table."""

from dataclasses import replace
from typing import Any

import click

from graduation.engine.curves import CURVES
from graduation.engine.curves.catalogue import LAWS
from graduation.engine.fitting.flexible import FLEXIBLE
from graduation.errors import InputError
from graduation.from_tables import as_deaths
from graduation.tables.pools import pool_columns
from graduation.tables.printable import counted
from graduation.tables.request import FERTILITY, MORTALITY, REGRESSION, SCHEDULES, TableRequest
from graduation.tables.series import SeriesSet
from graduation.terminal.messages import warn
from graduation.terminal.number_types import NUMBER, NamedNumbers, NumberList
from graduation.terminal.output import Output
from graduation.terminal.output_options import output_options
from graduation.terminal.reading import load_series, read_with_progress, tell_account, tell_faults
from graduation.terminal.table_options import table_options
from graduation.terminal.watcher import ON_STANDARD_ERROR
from minsys.commands.fit import records
from minsys.commands.fit.analysis import (
    AUTOMATIC,
    FitRequest,
    fit_table,
    regress_table,
    without_open_groups,
)
from minsys.commands.fit.chart import charts
from minsys.commands.fit.report import report

_NAMES = (*CURVES, FLEXIBLE.name, *LAWS)


@click.command(short_help="Fit curves to the schedules of a table.")
@click.option(
    "--curve",
    type=click.Choice([*_NAMES, AUTOMATIC], case_sensitive=False),
    multiple=True,
    metavar="NAME",
    help=f"One of {', '.join(_NAMES)}; or auto, to choose by AIC. Hadwiger unless given. Repeat "
    "it to compare curves.",
)
@click.option("--function", metavar="FILE.py", help="Your own curve(p, x), from a Python file.")
@click.option(
    "--start",
    type=NumberList("1.8,26,29,30"),
    metavar="V,V,...",
    help="Start values, in the order of the parameters.",
)
@click.option(
    "--method",
    type=click.Choice(["poisson", "chi2", "ols"]),
    help="Poisson where there are exposures, else ols.",
)
@click.option(
    "--fix",
    type=NamedNumbers(),
    multiple=True,
    metavar="NAME=VALUE",
    help="Hold a parameter at a value.",
)
@click.option("--scale", is_flag=True, help="Scale the covariances by the dispersion.")
@click.option(
    "--pool",
    metavar="COL[,YEAR]",
    help="Let the regions in this column borrow strength; with a column of years, over time too.",
)
@click.option(
    "--age-offset", type=NUMBER, default=0, metavar="YEARS", help="Add this to every age."
)
@click.option(
    "--to-age",
    type=click.IntRange(1, 150),
    metavar="AGE",
    help="Carry the fitted rates on to this age.",
)
@click.option("--rates", is_flag=True, help="With --csv: one row an age, not one a fit.")
@click.option("--details", is_flag=True, help="Report each of many fits in full.")
@table_options("x", "y", "events", "exposure", "weights")
@output_options()
def command(table: TableRequest, output: Output, rates: bool, details: bool, **given: Any) -> None:
    """Fit a curve to each schedule of fertility rates in a table.

    The table holds ages with births and exposures, or rates; for a law of mortality, deaths.
    With --function and --y it is a
    general regression of any y on any x. The exit status is 1 if some fits failed.

    \b
    Examples:
      minsys fit sample_data/alvsbyn_fertility.csv --sum-over year --plot
      minsys fit sample_data/alvsbyn_fertility.csv --pool population,year
      minsys fit sample_data/alvsbyn_fertility.csv --curve auto --csv --rates
    """
    request = _request(**given)
    if request.is_regression(table):
        run = regress_table(load_series(table, REGRESSION), request, ON_STANDARD_ERROR)
    elif table.weights:
        mend = "Give --function and --y with it, or weight rates by --exposure."
        raise InputError("--weights belongs to a general regression.", mend=mend)
    else:
        if request.pool and table.by:
            table = replace(table, by=(*table.by, *request.pool))
        run = fit_table(_schedules(table, request), request, ON_STANDARD_ERROR)
    output.emit(
        report=lambda: report(run, details or rates),
        json=lambda: records.json_records(run),
        csv=lambda: records.rates_csv(run) if rates else records.fits_csv(run),
        charts=lambda: charts(run, by_age=details or rates),
    )
    if run.failures:
        warn(f"{counted(run.failures, 'fit')} of {len(run.found):,} failed; the notes say why.")
        raise SystemExit(1)


def _schedules(table: TableRequest, request: FitRequest) -> SeriesSet:
    if request.of_deaths:
        found = without_open_groups(as_deaths(read_with_progress(table, MORTALITY)))
        tell_account(found)
        tell_faults(found)
        return found
    try:
        # A function of one's own may be a law of mortality, or of anything else.
        found = load_series(table, SCHEDULES if request.function else FERTILITY)
    except InputError as error:
        if request.function and not table.y:
            error.mend += " For a general regression, name the column of values with --y."
        raise
    tell_faults(found)
    return found


def _request(
    curve: tuple[str, ...],
    function: str | None,
    start: tuple[float, ...] | None,
    fix: tuple[dict[str, float], ...],
    pool: str | None,
    **plain: Any,
) -> FitRequest:
    if function in CURVES and not curve:
        curve, function = (str(function),), None
    if curve and function:
        raise InputError("--curve and --function exclude each other.", mend="Give one of them.")
    if (len(curve) > 1 or AUTOMATIC in curve) and (start or fix):
        cause = "--start and --fix belong to one curve, and several are to be compared."
        raise InputError(cause, mend="Name the curve.")
    fixed = {name: value for given in fix for name, value in given.items()}
    request = FitRequest(curve, function, start, fixed=fixed, pool=pool_columns(pool), **plain)
    if request.pools_rates and (
        start or fix or request.scale or request.method not in (None, "poisson")
    ):
        cause = "pooled rates take no --start, --fix, --scale or other --method than poisson."
        raise InputError(cause, mend="Leave those out, or pool one curve over one column.")
    if request.of_deaths and not LAWS.keys() >= set(curve):
        raise InputError(
            "a law of mortality can be compared only with others.", mend="Name just those."
        )
    if request.of_deaths and request.pool:
        raise InputError(
            "laws of mortality are fitted one by one.", mend="`glid smooth --pool` pools deaths."
        )
    return request
