"""Notes, warnings and errors, on standard error."""

import sys
import textwrap
from collections.abc import Iterable
from contextlib import suppress

from graduation.errors import InputError
from graduation.tables.printable import printable
from graduation.terminal.progress import make_room
from graduation.terminal.screen import console_on, is_capable, is_terminal, width_of


def note(text: str) -> None:
    _say("note: ", "cyan", text)


def warn(text: str) -> None:
    _say("warning: ", "yellow", text)


def warn_of_many(texts: list[str], most: int = 12) -> None:
    for text in texts[:most]:
        warn(text)
    if len(texts) > most:
        warn(f"{len(texts) - most:,} more such warnings are not shown; --json has them all.")


def show_error(error: InputError) -> None:
    _say("error: ", "bold red", error.headline, error.excerpt, error.mend)


def wrap(text: str, width: int, first: str = "", rest: str = "") -> list[str]:
    """Break text at blanks only, so that options and paths can be copied whole."""
    return textwrap.wrap(
        text,
        width,
        initial_indent=first,
        subsequent_indent=rest,
        break_long_words=False,
        break_on_hyphens=False,
    ) or [first]


def _say(label: str, style: str, text: str, excerpt: Iterable[str] = (), mend: str = "") -> None:
    make_room()
    with suppress(OSError, ValueError):  # Results come first where both streams go to one place.
        sys.stdout.flush()
    # A log is searched by line, so only a terminal gets its lines broken.
    width = width_of(sys.stderr) if is_terminal(sys.stderr) else sys.maxsize
    lines = wrap(printable(text), width, label, "  ")
    lines += map(printable, excerpt)
    lines += wrap(printable(mend), width, "  ", "  ") if mend else []
    message = "\n".join(lines)
    if is_capable(sys.stderr):
        console_on(sys.stderr).print(label, style=style, end="")
        message = message.removeprefix(label)
    print(message, file=sys.stderr)
