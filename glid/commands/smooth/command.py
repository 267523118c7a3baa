"""glid smooth: graduate the user's own series."""

from typing import Any, get_args

import click

from glid.commands.smooth.analysis import Smoothed, smooth_series
from glid.commands.smooth.chart import chart
from glid.commands.smooth.records import COLUMNS, csv_rows, record
from glid.commands.smooth.report import report
from glid.commands.smooth.request import Infant, SmoothOptions, SmoothRequest, prepare
from glid.commands.smooth.wording import method_words, settings_words
from graduation.engine.averages.optimal import MAX_A, MAX_DEGREE, MAX_Z
from graduation.engine.smoothing.result import Method, Tails
from graduation.tables.request import GRADUATION, TableRequest
from graduation.tables.series import Series
from graduation.terminal.each_series import SeriesLoop
from graduation.terminal.messages import note, warn
from graduation.terminal.options import INPUT_FILE
from graduation.terminal.output import Output, labelled
from graduation.terminal.output_options import output_options
from graduation.terminal.reading import load_series
from graduation.terminal.table_options import table_options

_MOST_NOTES = 12
# More than any picture file holds, so that the plotter can tell when some are left out.
_MOST_KEPT_FOR_PLOTS = 2_000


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
    if request.warning:
        warn(request.warning)
    found, remarks = load_series(table, GRADUATION), _Remarks(request, output)
    kept: list[Smoothed] = []

    def analyse(series: Series) -> Smoothed:
        smoothed = smooth_series(series, request)
        remarks.tell(smoothed)
        if len(kept) < _MOST_KEPT_FOR_PLOTS:
            kept.append(smoothed)
        return smoothed

    loop = SeriesLoop.over("Graduating", found, analyse)
    loop.stop_if_all_fail()
    output.emit(
        report=lambda: (
            block
            for each in loop
            for block in report(each, request, found.y_name, output.at_terminal)
        ),
        json=lambda: (record(each, request) for each in loop),
        csv=lambda: (labelled(found.by, COLUMNS), csv_rows(loop)),
        charts=lambda: (chart(each, found.y_name) for each in kept),
        plot_unasked=True,
    )
    for hint in remarks.hints:
        note(hint)
    loop.exit_if_any_failed()


class _Remarks:
    """Notes are shown as they come, up to a dozen; hints wait for the end, and come once each."""

    def __init__(self, request: SmoothRequest, output: Output) -> None:
        self._request, self._output = request, output
        self._notes = 0
        self.hints: dict[str, None] = {}

    def tell(self, smoothed: Smoothed) -> None:
        self.hints |= dict.fromkeys(smoothed.hints)
        settings, notes = smoothed.result.settings, list(smoothed.notes)
        if self._output.form == "csv" and settings.chosen:
            notes.insert(0, f"{method_words(settings, self._request)}: {settings_words(settings)}.")
        for text in notes:
            self._notes += 1
            if self._notes <= _MOST_NOTES:
                note(": ".join(filter(None, [smoothed.series.title, text])))
            else:
                self.hints["There is more to say on other series; --json has it all."] = None
