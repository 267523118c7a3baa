"""Finding and reading the short text files of the 1984 program."""

from contextlib import suppress
from itertools import islice
from pathlib import Path

from graduation.errors import InputError, LimitError
from graduation.tables.files.text import display_name, read_lines
from graduation.tables.printable import listed

MAX_LINES = 1000
MAX_COLUMNS = 2000


def find_file(name: str | Path) -> Path:
    """The file of that name, in any letter case if need be, as VMS would have found it."""
    path = Path(name)
    matches = []
    # Whatever is wrong with the name is reported when the file is opened.
    with suppress(OSError, ValueError):
        if name != "-" and not path.exists():
            folder = path.parent if path.parent == path else find_file(path.parent)
            matches = sorted(p for p in folder.iterdir() if p.name.lower() == path.name.lower())
    if len(matches) > 1:
        cause = f"the name could mean any of {listed([match.name for match in matches])}."
        raise InputError(cause, mend="Give it in its own letter case.", file=str(name))
    return matches[0] if matches else path


def numbered_lines(path: Path) -> list[tuple[int, str]]:
    """The lines that are not blank, each with its number."""
    lines = []
    for number, line in enumerate(islice(read_lines(path), MAX_LINES + 1), start=1):
        if number > MAX_LINES or len(line) > MAX_COLUMNS:
            raise LimitError(
                f"a file of weights is limited to {MAX_LINES:,} lines of {MAX_COLUMNS:,} columns.",
                mend="Check that this is the file you meant.",
                file=display_name(path),
                place=f"line {number}",
            )
        if line.strip():
            lines.append((number, line))
    return lines
