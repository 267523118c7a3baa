"""glid lifetable: from deaths to life expectancy."""

from dataclasses import replace
from typing import Any, get_args

import click

from glid.commands.borrowing_options import Borrowing, borrowing_options, load_deaths
from glid.commands.lifetable.analysis import LifeTables, Tabled
from glid.commands.lifetable.chart import chart
from glid.commands.lifetable.records import COLUMNS, csv_rows, record
from glid.commands.lifetable.report import report
from glid.commands.smooth.request import SmoothOptions, SmoothRequest
from graduation.engine.mortality.conventions import Sex
from graduation.engine.smoothing.result import Method
from graduation.tables.request import TableRequest
from graduation.tables.series import Series
from graduation.terminal.each_series import SeriesLoop
from graduation.terminal.messages import warn_of_many
from graduation.terminal.output import Output, labelled
from graduation.terminal.output_options import level_option, output_options
from graduation.terminal.table_options import table_options
from graduation.terminal.watcher import ON_STANDARD_ERROR

_MOST_KEPT_FOR_PLOTS = 201


@click.command(short_help="Make period life tables, with intervals.")
@click.option(
    "--method",
    type=click.Choice(["mortality", "none", *get_args(Method)]),
    help="How the rates are graduated, as in glid smooth; mortality unless given. none follows "
    "the Human Mortality Database.",
)
@borrowing_options
@click.option(
    "--sex", type=click.Choice(get_args(Sex)), help="For the infant year, if no column says."
)
@level_option
@click.option("--details", is_flag=True, help="Show each of many tables in full.")
@table_options("x", "y", "events", "exposure")
@output_options()
def command(
    table: TableRequest,
    output: Output,
    method: str | None,
    sex: Sex | None,
    level: float,
    details: bool,
    **options: Any,
) -> None:
    """Make a period life table from deaths and exposures, death rates or probabilities of dying.

    Ages may be single or in groups. Many tables get a line each, with e0 and e65.

    \b
    Examples:
      glid lifetable sample_data/denmark_mortality.csv
      glid lifetable sample_data/denmark_mortality.csv --where year=2012 --details
      glid lifetable sample_data/denmark_mortality.csv --method none --csv
    """
    borrowing = Borrowing(**options)
    request = SmoothRequest(
        SmoothOptions(borrowing.method(method, "mortality"), borrowing, log=True)
    )
    found = load_deaths(borrowing.with_pools(table))
    request = replace(request, pooling=borrowing.pooling(found))
    tables = LifeTables(
        found, request, borrowing.read_standard(), sex, level / 100, ON_STANDARD_ERROR
    )
    kept: list[Tabled] = []
    warnings: list[str] = []

    def analyse(series: Series) -> Tabled:
        tabled = tables[series]
        warnings.extend(
            f"{series.title}: {text}" if series.title else text for text in tabled.warnings
        )
        if len(kept) < _MOST_KEPT_FOR_PLOTS:
            kept.append(tabled)
        return tabled

    loop = SeriesLoop.over("Making life tables", found, analyse)
    loop.stop_if_all_fail()
    output.emit(
        report=lambda: report(loop, found, request, level, details),
        json=lambda: (record(each, request, level) for each in loop),
        csv=lambda: (labelled(found.by, COLUMNS), csv_rows(loop)),
        charts=lambda: map(chart, kept),
    )
    warn_of_many(warnings)
    loop.exit_if_any_failed()
