"""`minsys project`: forecast fertility schedules."""

from dataclasses import replace
from functools import partial

import click

from graduation.engine.fitting import Method
from graduation.engine.projection import MOST_YEARS_AHEAD, SKEW_LIMITS
from graduation.tables.request import FERTILITY, TableRequest
from graduation.terminal.each_series import SeriesLoop
from graduation.terminal.output import Output
from graduation.terminal.output_options import output_options
from graduation.terminal.reading import load_series, tell_faults
from graduation.terminal.table_options import table_options
from graduation.terminal.watcher import ON_STANDARD_ERROR
from minsys.commands.project.analysis import fit_regions, project_region
from minsys.commands.project.chart import charts
from minsys.commands.project.records import csv_table, record
from minsys.commands.project.report import report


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
    found = load_series(table, FERTILITY)
    tell_faults(found)
    regions = fit_regions(found, time, curve, method, ON_STANDARD_ERROR)
    work = [(each.group, partial(project_region, each, years, level / 100)) for each in regions]
    loop = SeriesLoop("Projecting", found.file, len(work), work)
    projected = list(zip(regions, loop, strict=True))
    output.emit(
        report=lambda: report(projected, rates),
        json=lambda: (record(*pair) for pair in projected),
        csv=lambda: csv_table(projected, rates),
        charts=lambda: charts(projected),
    )
    loop.exit_if_any_failed()
