"""glid smooth: graduate the user's own series."""

from typing import Any, get_args

import click

from glid.commands.smooth.request import Infant, SmoothOptions, prepare
from glid.commands.smooth.run import smooth_all
from graduation.engine.averages.optimal import MAX_A, MAX_DEGREE, MAX_Z
from graduation.engine.smoothing.result import Method, Tails
from graduation.tables.request import TableRequest
from graduation.terminal.options import INPUT_FILE, output_options, table_options
from graduation.terminal.output import Output
from graduation.terminal.reading import load_series


@click.command(short_help="Graduate a series, with standard errors and checks.")
@click.option("--log", is_flag=True, help="Smooth logarithms; results stay on the data's scale.")
@click.option(
    "--method",
    type=click.Choice(get_args(Method)),
    default="average",
    help="A moving average (the default), Whittaker-Henderson, or a blend of both.",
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
    type=click.Choice(get_args(Infant)),
    default="auto",
    help="Keep age 0 as observed (apart) or not. auto does so for a clear peak, unless the "
    "length of the average is given.",
)
@table_options("x", "y", "events", "exposure", "weights")
@output_options()
def command(table: TableRequest, output: Output, **options: Any) -> None:
    """Graduate values, or rates from events and exposures, ends and gaps included.

    Any of -a, -G and -z that is left out is chosen from the data, and the choice is printed.
    FILE is a table, or bare numbers.

    \b
    Examples:
      glid smooth sample_data/spencer_1904.csv --log
      glid smooth sample_data/spencer_1904.csv -a 3 -G 2 -z 1 --csv
      glid smooth sample_data/denmark_mortality.csv --method best --plot
      glid smooth sample_data/airline.csv --main henderson13 --tails musgrave
    """
    request = prepare(SmoothOptions(**options))
    if status := smooth_all(load_series(table, "graduation"), request, output):
        raise SystemExit(status)
