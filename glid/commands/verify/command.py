"""glid verify: the published examples, recomputed."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from graduation.terminal.options import output_options
from graduation.terminal.output import Output
from graduation.terminal.report import Block, Grid, Heading, Text

if TYPE_CHECKING:
    from glid.commands.verify.analysis import Example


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
    from glid.commands.verify.analysis import examples

    found = examples()
    output.emit(report=lambda: _report(found), json=lambda: list(map(_record, found)))
    if not all(example.agrees for example in found):
        raise SystemExit(1)


def _report(examples: "list[Example]") -> Iterator[Block]:
    for example in examples:
        yield Heading(example.source)
        yield Text(example.subject)
        cells = (row.published + row.rounded for row in example.figures if len(row.published) > 1)
        width = max(len(text) for texts in cells for text in texts)
        rows = [
            [
                row.name,
                " ".join(text.rjust(width) for text in row.published),
                "=" if row.agrees else "DIFFERS",
                " ".join(text.rjust(width) for text in row.rounded),
            ]
            for row in example.figures
        ]
        yield Grid(["", "published", "", "computed"], rows, left=[0])
    figures = [row for example in examples for row in example.figures]
    if differing := sum(not row.agrees for row in figures):
        yield Text(f"{differing} of the {len(figures)} rows differ from the sources.", "bad")
    else:
        count = sum(len(row.published) for row in figures)
        yield Text(f"All {count} published figures are reproduced, to the last digit.", "good")


def _record(example: "Example") -> dict[str, object]:
    figures = [
        {
            "name": row.name,
            "published": list(map(float, row.published)),
            "computed": row.computed,
            "agrees": row.agrees,
        }
        for row in example.figures
    ]
    heading = {"source": example.source, "subject": example.subject}
    return heading | {"agrees": example.agrees, "figures": figures}
