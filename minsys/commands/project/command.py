"""`minsys project`: forecast fertility schedules."""

from dataclasses import replace

import click

from graduation.engine.fitting import Method
from graduation.engine.projection import MOST_YEARS_AHEAD, SKEW_LIMITS
from graduation.errors import InputError
from graduation.tables.request import TableRequest
from graduation.terminal.options import output_options, table_options
from graduation.terminal.output import Output
from graduation.terminal.reading import load_series
from minsys.commands.project import report as results
from minsys.commands.project.analysis import project_table


@click.command(short_help="Forecast the schedules of a table.")
@click.option(
    "--years",
    type=click.IntRange(1, MOST_YEARS_AHEAD),
    default=10,
    metavar="N",
    help="How far ahead; 10 unless given.",
)
@click.option(
    "--curve", type=click.Choice(list(SKEW_LIMITS)), default="hadwiger", help="For each year."
)
@click.option("--method", type=click.Choice(["poisson", "chi2", "ols"]), help="As in minsys fit.")
@click.option(
    "--level", type=click.FloatRange(50, 99.9), default=95, help="Of the intervals; 95 per cent."
)
@click.option("--time", metavar="COL", help="Column of years.")
@click.option("--rates", is_flag=True, help="Give the rates by age for every year.")
@table_options("x", "y", "events", "exposure")
@output_options()
def command(
    table: TableRequest,
    output: Output,
    years: int,
    curve: str,
    method: Method | None,
    level: float,
    time: str | None,
    rates: bool,
) -> None:
    """Fit each year's schedule, forecast its parameters by ARIMA, and give future rates.

    Each region is projected on its own, and needs at least 10 years.

    \b
    Examples:
      minsys project sample_data/alvsbyn_fertility.csv --years 5 --plot
      minsys project sample_data/alvsbyn_fertility.csv --csv --rates
    """
    if table.by and (time or "year") not in table.by:
        table = replace(table, by=(*table.by, time or "year"))
    regions = project_table(
        load_series(table, "fertility"), time, years, curve, method, level / 100
    )
    output.emit(
        report=lambda: results.report(regions, rates),
        json=lambda: map(results.record, regions),
        csv=lambda: results.csv_table(regions, rates),
        charts=lambda: results.charts(regions),
    )
    if any(isinstance(region.outcome, InputError) for region in regions):
        raise SystemExit(1)
