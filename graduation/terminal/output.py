"""Where a command's results go, and in which form."""

import io
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Literal, TextIO

from graduation.naming import with_own_names
from graduation.tables.files.atomic import atomic_file
from graduation.tables.files.writing import Writer, write_csv, write_json
from graduation.terminal import screen
from graduation.terminal.messages import note
from graduation.terminal.progress import make_room
from graduation.terminal.report import Block
from graduation.terminal.typeset import Page, typeset

if TYPE_CHECKING:
    from graduation.terminal.charts import Chart

ON_SCREEN = "-"
_MOST_CHARTS_ON_SCREEN = 6

CsvTable = tuple[Sequence[str], Iterable[Sequence[object]]]


def labelled(by: Iterable[str], columns: Sequence[str]) -> list[str]:
    """A CSV header: the user's label columns, renamed where they would hide one of ours."""
    return [*with_own_names([(name, None) for name in by], set(columns)), *columns]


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
    """`path` is None for standard output. `plot` is a file name, ON_SCREEN or None."""

    form: Literal["report", "json", "csv"] = "report"
    path: str | None = None
    plot: str | None = None

    @property
    def at_terminal(self) -> bool:
        """Whether a person is reading the report on a screen."""
        return self.form == "report" and self.path is None and screen.is_terminal(sys.stdout)

    def emit(
        self,
        *,
        report: Callable[[], Iterable[Block]],
        json: Callable[[], object],
        csv: Callable[[], CsvTable] | None = None,
        charts: "Callable[[], Iterable[Chart]] | None" = None,
        plot_unasked: bool = False,
    ) -> None:
        """Write the one form that was asked for, then the plot. Generators are streamed.

        With `plot_unasked`, a report at a terminal gets its plot without `--plot`. An exception
        from a generator leaves `path` as it was; to keep the results so far, catch it there and
        raise it after this call.
        """
        if self.form == "report":
            self.write_report(report())
        else:
            with self.stream() as stream:
                if self.form == "csv" and csv is not None:
                    write_csv(stream, *csv(), "\t" if is_tsv(self.path) else ",")
                else:
                    write_json(stream, json())
        if charts is None:
            return
        if self.plot not in (None, ON_SCREEN):
            from graduation.terminal.picture import save_picture

            save_picture(str(self.plot), charts())
        elif self.plot or (plot_unasked and self.at_terminal):
            # JSON and CSV on standard output must stay fit for a program to read.
            show_charts(charts(), sys.stdout if self.form == "report" or self.path else sys.stderr)

    @contextmanager
    def stream(self) -> Iterator[Writer]:
        """Standard output, or the file, which appears only when it is whole."""
        if self.path is None and screen.is_terminal(sys.stdout):
            yield _BesideProgress()
            return
        if self.path is None:
            if self.form == "csv" and isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
            yield sys.stdout if self.plot in (None, ON_SCREEN) else _DespiteClosedPipe()
            return
        with atomic_file(self.path) as binary:
            text = io.TextIOWrapper(binary, "utf-8", "backslashreplace", "\n", write_through=True)
            yield text
            text.detach()

    def write_report(self, blocks: Iterable[Block]) -> None:
        if self.path is None and screen.is_terminal(sys.stdout):
            _show_report(blocks)
            return
        with self.stream() as stream:
            for lines in typeset(blocks, Page(screen.PLAIN_WIDTH, fitted=False, unicode=False)):
                stream.write("".join(["".join([t for t, _ in line]) + "\n" for line in lines]))


def _page_on(stream: TextIO) -> Page:
    unicode = screen.is_capable(stream) and screen.has_unicode(stream)
    return Page(screen.width_of(stream), fitted=True, unicode=unicode)


def _show_report(blocks: Iterable[Block]) -> None:
    from rich.segment import Segment, Segments
    from rich.style import Style

    console = screen.console_on(sys.stdout)
    for lines in typeset(blocks, _page_on(sys.stdout)):
        make_room()
        runs = (run for line in lines for run in (*line, ("\n", "")))
        segments = [Segment(text, Style.parse(style) if style else None) for text, style in runs]
        console.print(Segments(segments), end="")


def show_charts(charts: "Iterable[Chart]", stream: TextIO) -> None:
    from graduation.terminal.text_plot import chart_lines

    colour = screen.is_capable(stream) and not os.environ.get("NO_COLOR")
    remaining = iter(charts)
    make_room()
    sys.stdout.flush()
    for chart in islice(remaining, _MOST_CHARTS_ON_SCREEN):
        print("", *chart_lines(chart, _page_on(stream), colour), sep="\n", file=stream)
    if next(remaining, None) is not None:
        note(
            f"Only the first {_MOST_CHARTS_ON_SCREEN} series are plotted. Choose others with "
            "--where, or draw them all with --plot FILE.pdf."
        )
