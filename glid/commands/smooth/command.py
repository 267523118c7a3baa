"""glid smooth: graduate the user's own series."""

from dataclasses import fields, replace
from typing import Any, get_args

import click
from click.core import ParameterSource

from glid.commands.borrowing_options import Borrowing, borrowing_options, load_deaths
from glid.commands.smooth.analysis import Smoothed
from glid.commands.smooth.chart import charts
from glid.commands.smooth.methods import smoother_for
from glid.commands.smooth.records import COLUMNS, csv_rows, record
from glid.commands.smooth.remarks import Remarks
from glid.commands.smooth.report import report
from glid.commands.smooth.request import End, SmoothOptions, prepare
from graduation.engine.averages.optimal import MAX_A, MAX_DEGREE, MAX_Z
from graduation.engine.smoothing.result import Method, Tails
from graduation.tables.request import GRADUATION, TableRequest
from graduation.tables.series import Series
from graduation.terminal.each_series import SeriesLoop
from graduation.terminal.messages import warn
from graduation.terminal.options import INPUT_FILE
from graduation.terminal.output import Output, labelled
from graduation.terminal.output_options import output_options
from graduation.terminal.reading import load_series
from graduation.terminal.table_options import table_options
from graduation.terminal.watcher import ON_STANDARD_ERROR

# More than any picture file holds, so that the plotter can tell when some are left out.
_MOST_KEPT_FOR_PLOTS = 2_000


@click.command(short_help="Graduate a series, with standard errors and checks.")
@click.option(
    "--log/--no-log",
    default=None,
    help="Smooth logarithms, or not; results stay on the data's scale. Counts with exposures and "
    "steep rates get logarithms, unless the graduation is given in full.",
)
@click.option(
    "--method",
    type=click.Choice([*get_args(Method), "mortality"]),
    default="average",
    help="A moving average (the default), Whittaker-Henderson, a blend of both; or around the "
    "shape of human mortality, for few deaths and for age groups.",
)
@click.option("-a", type=int, metavar="N", help=f"Tail length, 1 to {MAX_A}: 2a+1 terms.")
@click.option(
    "-G",
    "--degree",
    type=int,
    metavar="N",
    help=f"Degree of the polynomials that come through unchanged, 0 to {MAX_DEGREE}.",
)
@click.option(
    "-z",
    type=int,
    metavar="N",
    help=f"Order of the differences to make smooth, up to {MAX_Z}; for whittaker 2 by default.",
)
@click.option(
    "--main",
    metavar="NAME|FILE",
    help="Take this main average: henderson, spencer15, spencer21, or a file like RC.DAT.",
)
@click.option(
    "--weights-file", type=INPUT_FILE, metavar="FILE", help="Apply a stored FRI or FST table."
)
@click.option(
    "--tails",
    type=click.Choice(get_args(Tails)),
    default="optimal",
    help="The ends: Lindberg's (the default), X-11's, or by forecasts.",
)
@click.option("--ic-ratio", type=float, metavar="R", help="X-11's I/C ratio, for musgrave.")
@click.option(
    "--lambda", "smoothing", type=float, metavar="L", help="For whittaker; by default from REML."
)
@click.option(
    "--infant",
    type=click.Choice(get_args(End)),
    default="auto",
    help="Keep age 0 as observed (apart) or not. auto does so for deaths, unless the length of "
    "the average is given.",
)
@click.option(
    "--last",
    type=click.Choice(get_args(End)),
    default="auto",
    help="The same for the last age. auto keeps an open age group or a closing q = 1 apart.",
)
@borrowing_options
@table_options("x", "y", "events", "exposure", "weights")
@output_options()
def command(table: TableRequest, output: Output, method: str, **options: Any) -> None:
    """Graduate values, or rates from events and exposures, ends and gaps included.

    Any of -a, -G and -z that is left out is chosen from the data, and the choice is printed.
    FILE is a table, or bare numbers.

    \b
    Examples:
      glid smooth sample_data/spencer_1904.csv --log
      glid smooth sample_data/spencer_1904.csv -a 3 -G 2 -z 1 --csv
      glid smooth sample_data/denmark_mortality.csv --method best --plot
      glid smooth sample_data/denmark_mortality.csv --pool year --csv
      glid smooth sample_data/airline.csv --main henderson13 --tails musgrave
    """
    borrowing = Borrowing(*(options.pop(field.name) for field in fields(Borrowing)))
    asked = click.get_current_context().get_parameter_source("method") != ParameterSource.DEFAULT
    method = borrowing.method(method if asked else None, method)
    request = prepare(SmoothOptions(method, borrowing, **options))
    if request.warning:
        warn(request.warning)
    table, mortality = borrowing.with_pools(table), request.options.method == "mortality"
    found = load_deaths(table) if mortality else load_series(table, GRADUATION)
    request = replace(request, pooling=borrowing.pooling(found))
    remarks = Remarks(request, output, len(found))
    smooth = smoother_for(found, request, borrowing.read_standard(), ON_STANDARD_ERROR)
    y_name = (
        "rate"
        if found.of_probabilities and (found.rows.width[:-1] > 1).mean() > 0.5
        else found.y_name
    )
    kept: list[Smoothed] = []

    def analyse(series: Series) -> Smoothed:
        smoothed = smooth(series)
        remarks.gather(smoothed)
        if len(kept) < _MOST_KEPT_FOR_PLOTS and (output.plot or output.at_terminal):
            kept.append(smoothed)
        return smoothed

    loop = SeriesLoop.over("Graduating", found, analyse)
    loop.stop_if_all_fail()
    output.emit(
        report=lambda: (
            block
            for each in loop
            for block in report(each, request, table, y_name, output.at_terminal)
        ),
        json=lambda: (record(each, request, table) for each in loop),
        csv=lambda: (labelled(found.by, COLUMNS), csv_rows(loop)),
        charts=lambda: charts(kept, y_name, request.pooling),
        plot_unasked=True,
    )
    remarks.tell()
    loop.exit_if_any_failed()
