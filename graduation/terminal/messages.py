"""Notes, warnings and errors, on standard error."""

import sys
import textwrap
from collections.abc import Iterable
from contextlib import suppress

from graduation.errors import InputError
from graduation.tables.printable import printable
from graduation.terminal.progress import make_room
from graduation.terminal.screen import console_on, is_capable, is_terminal, width_of

# Its kind (note, warning or error) and its text.
Message = tuple[str, str]
# The run's first messages, for a workbook to record and for a screen to repeat.
SAID: list[Message] = []
_MOST_REMEMBERED = 500
_STYLES = {"note": "cyan", "warning": "yellow", "error": "bold red"}


def note(text: str) -> None:
    say("note", text)


def warn(text: str) -> None:
    say("warning", text)


def first_of_many(warnings: list[str], most: int = 12) -> list[str]:
    more = f"{len(warnings) - most:,} more such warnings are not shown; --json has them all."
    return warnings[:most] + [more] * (len(warnings) > most)


def show_error(error: InputError) -> None:
    say("error", error.headline, error.excerpt, error.mend)


def alarms() -> list[Message]:
    return [message for message in SAID if message[0] != "note"]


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


def say(kind: str, text: str, excerpt: Iterable[str] = (), mend: str = "") -> None:
    if len(SAID) < _MOST_REMEMBERED:
        SAID.append((kind, text))
    label = f"{kind}: "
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
        console_on(sys.stderr).print(label, style=_STYLES[kind], end="")
        message = message.removeprefix(label)
    print(message, file=sys.stderr)
