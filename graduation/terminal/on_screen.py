"""Results at a terminal, where the last screenful is the one that is read."""

import shutil
import sys
from collections.abc import Iterable
from itertools import islice
from typing import TYPE_CHECKING, TextIO

from graduation.terminal import messages, screen
from graduation.terminal.presentation import Presentation
from graduation.terminal.progress import make_room
from graduation.terminal.report import Block
from graduation.terminal.typeset import Page, typeset

if TYPE_CHECKING:
    from graduation.terminal.charts import Chart

_MOST_CHARTS = 6
_FEWEST_PLOT_ROWS = 10


def page_on(stream: TextIO) -> Page:
    unicode = screen.is_capable(stream) and screen.has_unicode(stream)
    return Page(screen.width_of(stream), fitted=True, unicode=unicode)


def show_report(blocks: Iterable[Block]) -> int:
    """Returns the number of lines."""
    from rich.segment import Segment, Segments
    from rich.style import Style

    console, count = screen.console_on(sys.stdout), 0
    for lines in typeset(blocks, page_on(sys.stdout)):
        make_room()
        runs = (run for line in lines for run in (*line, ("\n", "")))
        segments = [Segment(text, Style.parse(style) if style else None) for text, style in runs]
        console.print(Segments(segments), end="")
        count += len(lines)
    return count


def show_charts(charts: "Iterable[Chart]", stream: TextIO, rows: int | None = None) -> int:
    """A lone chart is made to fit into so many `rows`. Returns the number of lines."""
    if not (first := list(islice(charts, _MOST_CHARTS + 1))):
        return 0
    from graduation.terminal.text_plot import chart_lines

    make_room()
    sys.stdout.flush()
    page, colour, count = page_on(stream), screen.has_colour(stream), 0
    for chart in first[:_MOST_CHARTS]:
        lines = chart_lines(chart, page, colour, rows if len(first) == 1 else None)
        print("", *lines, sep="\n", file=stream)
        count += len(lines) + 1
    if len(first) > _MOST_CHARTS:
        messages.note(
            f"Only the first {_MOST_CHARTS} series are plotted. Choose others with --where, or "
            "draw them all with --plot FILE.pdf."
        )
    return count


def show_with_headline(results: Presentation, lines: int, charts: "Iterable[Chart]") -> None:
    """What follows a report of so many `lines`: notes, the plot, the headline, and warnings.

    Warnings that have scrolled away are repeated.
    """
    rows, page = shutil.get_terminal_size().lines - 1, page_on(sys.stdout)
    earlier, fresh = messages.alarms(), [("warning", text) for text in results.warnings()]
    for text in results.notes():
        messages.note(text)
    headline = list(results.headline())
    room = rows - sum(map(len, typeset(headline, page))) - 1
    last = _fitting([*earlier, *fresh], room, page.width)
    for _, text in (each for each in fresh if each not in last):
        messages.warn(text)
    if (more := len({*earlier, *fresh}) - len(last)) > 0:
        last.append(("warning", f"{more:,} more {'is' if more == 1 else 'are'} given above."))
    room -= _height(last, page.width) + 1
    lines += show_charts(charts, sys.stdout, max(room, _FEWEST_PLOT_ROWS))
    scrolled = lines + _height([*messages.SAID, *fresh], page.width) > rows
    if (scrolled or results.lists_series) and headline:
        print()
        show_report(headline)
    for message in last if scrolled else [each for each in fresh if each in last]:
        messages.say(*message)


def _fitting(said: list[messages.Message], rows: int, width: int) -> list[messages.Message]:
    """The first few, and always one."""
    said = list(dict.fromkeys(said))
    count = 1
    while count < len(said) and _height(said[: count + 1], width) < rows:
        count += 1
    return said[:count]


def _height(said: list[messages.Message], width: int) -> int:
    return sum(len(messages.wrap(text, width, f"{kind}: ", "  ")) for kind, text in said)
