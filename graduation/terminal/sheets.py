"""What goes into the sheets of a workbook: the results, their summary, and the settings."""

import shlex
from collections.abc import Iterator, Sequence

import click

from graduation import __version__
from graduation.tables.files.workbook import Sheet, write_workbook
from graduation.terminal.messages import SAID
from graduation.terminal.presentation import Presentation


def save_workbook(path: str, results: Presentation, command: Sequence[str]) -> None:
    def sheets() -> Iterator[Sheet]:
        for name, table in (
            ("results", results.detailed or results.csv),
            ("summary", results.summary),
            ("estimates", results.estimates),
        ):
            if table is not None:
                yield name, *table()
        yield "settings", ("setting", "value"), _settings(results, command)

    write_workbook(path, sheets())


def _settings(results: Presentation, command: Sequence[str]) -> Iterator[tuple[str, object]]:
    context = click.get_current_context()
    program = context.find_root().command_path
    yield "program", program
    yield "version", __version__
    yield "command", shlex.join(command or [program, *context.meta["arguments"]])
    for parameter in () if command else context.command.params:
        given = context.params.get(parameter.name or "")
        for value in given if isinstance(given, tuple) else [given]:
            if value is not None and (value is not False or parameter.secondary_opts):
                plain = isinstance(value, str | int | float)
                yield max(parameter.opts, key=len), value if plain else str(value)
    yield from SAID
    yield from (("note", text) for text in results.notes())
    yield from (("warning", text) for text in results.warnings())
