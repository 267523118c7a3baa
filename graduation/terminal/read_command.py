"""`glid read` and `minsys read`: how a file is understood, and the table tidy."""

from collections.abc import Iterator, Sequence
from itertools import islice

import click

from graduation.tables.printable import counted, listed
from graduation.tables.request import Purpose, TableRequest
from graduation.tables.series import SeriesSet
from graduation.tables.tidy import tidy_header, tidy_rows, x_range
from graduation.terminal.output import Output
from graduation.terminal.output_options import output_options
from graduation.terminal.presentation import Presentation, one_row
from graduation.terminal.reading import (
    MOST_FAULTS_SHOWN,
    read_with_progress,
    tell_account,
    tell_faults,
)
from graduation.terminal.report import Block, Facts, Grid, Heading, Text
from graduation.terminal.table_options import table_options

_ROWS_SHOWN = 5


def read_command(purpose: Purpose, description: str) -> click.Command:
    @click.command(short_help="Show how a file is understood, or write it tidy.", help=description)
    @table_options("x", "y", "events", "exposure", "weights")
    @output_options(plot=False)
    def command(table: TableRequest, output: Output) -> None:
        found = read_with_progress(table, purpose)
        if output.form == "csv" or output.path:
            tell_account(found)
            tell_faults(found)
        output.emit(
            Presentation(
                report=lambda: _report(found),
                json=lambda: _record(found),
                csv=lambda: (tidy_header(found), tidy_rows(found)),
                headline=lambda: _headline(found),
                summary=lambda: one_row(_record(found)),
            )
        )
        if found.faults:
            raise SystemExit(1)

    return command


def _report(found: SeriesSet) -> Iterator[Block]:
    account = found.account
    yield Heading(" and ".join(account.files))
    roles = account.roles | {"x": "{}, from {} to {}".format(account.roles["x"], *x_range(found))}
    facts = [
        ("Read as", account.kind),
        *((role if len(role) == 1 else role.capitalize(), name) for role, name in roles.items()),
        ("Scale", account.scale),
        ("Summed over", listed(account.summed_over)),
        ("Series", f"{len(found):,}, of {counted(len(found.rows.x), 'row')} in all"),
        *((f"  {name}", listed(labels, 6)) for name, labels in found.labels_by_column.items()),
        ("Not used", listed(account.unused, 40)),
    ]
    yield Facts([pair for pair in facts if pair[1]])
    yield from map(Text, account.notes)
    yield from _doubts(found)
    yield Heading("The first rows; --csv writes them all", 2)
    rows = [list(map(_cell, row)) for row in islice(tidy_rows(found), _ROWS_SHOWN)]
    shown = [i for i, labels in enumerate(found.labels_by_column.values()) if len(labels) > 1]
    shown += range(len(found.by), len(rows[0]))

    def cut(row: Sequence[str]) -> list[str]:
        return [row[index] for index in shown]

    labels = range(sum(index < len(found.by) for index in shown))
    yield Grid(cut(tidy_header(found)), list(map(cut, rows)), left=labels)


def _doubts(found: SeriesSet) -> list[Block]:
    faults = islice(found.faults.values(), MOST_FAULTS_SHOWN)
    warnings = (Text(text, "warning") for text in found.account.warnings)
    return [*warnings, *(Text(str(fault), "bad") for fault in faults)]


def _headline(found: SeriesSet) -> list[Block]:
    return [Text(found.account.summary), *_doubts(found)]


def _cell(value: object) -> str:
    return f"{value:.8g}".replace("nan", "-") if isinstance(value, float) else str(value)


def _record(found: SeriesSet) -> dict[str, object]:
    account = found.account
    return {
        "files": account.files,
        "kind": account.kind,
        "roles": account.roles,
        "scale": account.scale,
        "x_range": x_range(found),
        "summed_over": account.summed_over,
        "labels": found.labels_by_column,
        "series": len(found),
        "rows": len(found.rows.x),
        "unused": account.unused,
        "notes": account.notes,
        "warnings": account.warnings,
        "errors": list(map(str, found.faults.values())),
    }
