"""glid verify: the published examples, recomputed."""

import click

from glid.commands.verify.analysis import examples
from glid.commands.verify.records import record, summary, table
from glid.commands.verify.report import report
from graduation.terminal.output import Output
from graduation.terminal.output_options import output_options
from graduation.terminal.presentation import Presentation


@click.command(short_help="Recompute the published examples.")
@output_options(csv=False, plot=False)
def command(output: Output) -> None:
    """Recompute the worked examples of the sources, and show published beside computed.

    These are both tables of the 1984 report, Algorithm 32, and NAG's examples for ARIMA and for
    moments of ratios. The exit status is 1 if any printed digit differs.

    \b
    Examples:
      glid verify
      glid verify --json
    """

    found = examples()
    output.emit(
        Presentation(
            report=lambda: report(found),
            json=lambda: list(map(record, found)),
            detailed=lambda: table(found),
            summary=lambda: summary(found),
        )
    )
    if not all(example.agrees for example in found):
        raise SystemExit(1)
