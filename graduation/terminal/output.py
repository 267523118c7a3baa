"""Where a command's results go, and in which form."""

import io
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from graduation.tables.files.atomic import atomic_file
from graduation.tables.files.writing import Writer, write_csv, write_json
from graduation.terminal import screen
from graduation.terminal.messages import note, warn
from graduation.terminal.on_screen import show_charts, show_report, show_with_headline
from graduation.terminal.presentation import Presentation
from graduation.terminal.progress import make_room
from graduation.terminal.report import Block
from graduation.terminal.typeset import Page, typeset

if TYPE_CHECKING:
    from graduation.terminal.charts import Chart

ON_SCREEN = "-"
Form = Literal["report", "json", "csv", "xlsx"]


def is_tsv(path: str | None) -> bool:
    return (path or "").lower().endswith(".tsv")


class _DespiteClosedPipe:
    """A reader that leaves early, as `head` does, must not cost the user the picture."""

    def write(self, text: str, /) -> None:
        with suppress(BrokenPipeError):
            sys.stdout.write(text)


class _BesideProgress:
    def write(self, text: str, /) -> None:
        make_room()
        sys.stdout.write(text)


@dataclass(frozen=True)
class Output:
    """`path` is None for standard output. `plot` is a file name, ON_SCREEN or None.

    `command` is the command line that a workbook records, if not the one that is running.
    """

    form: Form = "report"
    path: str | None = None
    plot: str | None = None
    semicolon: bool = False
    overlay: bool = False
    same_scale: bool = False
    command: tuple[str, ...] = ()

    @property
    def at_terminal(self) -> bool:
        """Whether a person is reading the report on a screen."""
        return self.form == "report" and self.path is None and screen.is_terminal(sys.stdout)

    @property
    def summarises(self) -> bool:
        """Whether a headline or a summary will be asked for."""
        return self.at_terminal or self.form == "xlsx"

    def emit(self, results: Presentation) -> None:
        """Write the one form that was asked for, then the plot and the remarks.

        An exception from a generator leaves `path` as it was; to keep the results so far, catch it
        there and raise it after this call.
        """
        if self.at_terminal:
            lines = show_report(results.report())
            self._save_picture(results)
            shown = self.plot == ON_SCREEN or (results.plot_unasked and not self.plot)
            show_with_headline(results, lines, self._charts(results) if shown else ())
            return
        self._write(results)
        self._save_picture(results)
        if self.plot == ON_SCREEN:
            # JSON and CSV on standard output must stay fit for a program to read.
            stream = sys.stdout if self.form == "report" or self.path else sys.stderr
            show_charts(self._charts(results), stream)
        for text in results.notes():
            note(text)
        for text in results.warnings():
            warn(text)

    def _write(self, results: Presentation) -> None:
        if self.form == "report":
            self.write_report(results.report())
        elif self.form == "xlsx":
            from graduation.terminal.sheets import save_workbook

            save_workbook(str(self.path), results, self.command)
        else:
            with self.stream() as stream:
                if self.form == "json" or results.csv is None:
                    write_json(stream, results.json())
                    return
                # Only by this mark does Excel know a file to be UTF-8.
                stream.write("\ufeff" * bool(self.semicolon and self.path))
                separator = "\t" if is_tsv(self.path) else ";" if self.semicolon else ","
                write_csv(stream, *results.csv(), separator, decimal_comma=self.semicolon)

    def _charts(self, results: Presentation) -> "Iterable[Chart]":
        charts = results.charts() if results.charts else ()
        if self.overlay or self.same_scale:
            from graduation.terminal.combining import on_same_scales, overlaid_in_groups

            charts = overlaid_in_groups(charts) if self.overlay else charts
            charts = on_same_scales(charts) if self.same_scale else charts
        return charts

    def _save_picture(self, results: Presentation) -> None:
        if results.charts and self.plot not in (None, ON_SCREEN):
            from graduation.terminal.picture import save_picture

            save_picture(str(self.plot), self._charts(results))

    @contextmanager
    def stream(self) -> Iterator[Writer]:
        """Standard output, or the file, which appears only when it is whole."""
        if self.path is not None:
            with atomic_file(self.path) as binary:
                text = io.TextIOWrapper(
                    binary, "utf-8", "backslashreplace", "\n", write_through=True
                )
                yield text
                text.detach()
            return
        if self.form == "csv" and isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
        if screen.is_terminal(sys.stdout):
            yield _BesideProgress()
        else:
            yield sys.stdout if self.plot in (None, ON_SCREEN) else _DespiteClosedPipe()

    def write_report(self, blocks: Iterable[Block]) -> None:
        if self.path is None and screen.is_terminal(sys.stdout):
            show_report(blocks)
            return
        with self.stream() as stream:
            for lines in typeset(blocks, Page(screen.PLAIN_WIDTH, fitted=False, unicode=False)):
                stream.write("".join(["".join([t for t, _ in line]) + "\n" for line in lines]))
