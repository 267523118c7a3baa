"""PC-Axis (.px) files, as PxWeb and the Nordic and Spanish offices write them."""

import codecs
import re
from collections.abc import Iterator
from itertools import product

from graduation.errors import InputError
from graduation.tables.formats.cube import Dimension, cube_size, cube_table
from graduation.tables.table import Table

_QUOTED = r'"[^"]*"'
_ENTRY = re.compile(rf'\s*([A-Z][\w-]*)(\[[\w-]+\])?(?:\(((?:{_QUOTED}|[^")])*)\))?\s*=')
_VALUE = re.compile(rf'(?:{_QUOTED}|[^";])*')
_SAID = ("CONTENTS", "UNITS", "REFPERIOD", "TITLE", "DESCRIPTION")

# A keyword with the variable that it is of, if any.
Entries = dict[tuple[str, str], list[str]]


def read_pc_axis(content: bytes, file: str, encoding: str | None) -> Table:
    text = _decoded(content, file, encoding)
    entries, start = _entries(text, file)
    names = [*entries.get(("STUB", ""), []), *entries.get(("HEADING", ""), [])]
    dimensions: list[Dimension] = []
    for name in names:
        if ("VALUES", name) not in entries:
            raise _damaged(file, f"it has no VALUES for {name}")
        dimensions.append((name, entries["VALUES", name]))
    cube_size(dimensions, file)
    cells = list(_cells(text, start))
    if any(keyword == "KEYS" for keyword, _ in entries):
        cells = _spread_by_keys(cells, dimensions, entries, file)
    # In this format a dash is nil, and dots are missing for one reason or another.
    values = ["0" if cell == "-" else "" if not cell.strip(".") else cell for cell, _ in cells]
    title = [" ".join(entries.get((keyword, ""), [])) for keyword in _SAID]
    return cube_table(file, title, dimensions, values, [line for _, line in cells])


def _decoded(content: bytes, file: str, encoding: str | None) -> str:
    declared = re.search(rb'CODEPAGE\s*=\s*"([\w-]+)"', content[:5000])
    # Many files are UTF-8 whatever they declare, and other text is hardly ever valid as that.
    tried = (
        [encoding] if encoding else ["utf-8-sig", declared[1].decode() if declared else "cp1252"]
    )
    for name in tried:
        try:
            return codecs.decode(content, name)
        except (UnicodeError, LookupError):
            continue
    mend = "Name its code page with --encoding, such as cp1252 or cp850."
    raise InputError(f"the text is not valid {tried[-1]}.", file=file, mend=mend)


def _entries(text: str, file: str) -> tuple[Entries, int]:
    """Those of the default language, and where the data begin."""
    entries: Entries = {}
    position = 0
    while entry := _ENTRY.match(text, position):
        if entry[1] == "DATA":
            return entries, entry.end()
        value = _VALUE.match(text, entry.end())
        assert value is not None
        if not entry[2]:
            entries[entry[1], "".join(_texts(entry[3] or "")[:1])] = _texts(value[0])
        position = value.end() + 1
    line = text.count("\n", 0, position) + 1
    raise _damaged(file, "its DATA are not found").at(file, f"line {line}")


def _texts(value: str) -> list[str]:
    """A list has commas between its texts; a long text is merely continued in new quotes."""
    items = re.findall(rf'(?:{_QUOTED}\s*)+|[^",\s]+', value)
    return ["".join(re.findall(r'"([^"]*)"', item)) if item[0] == '"' else item for item in items]


def _cells(text: str, start: int) -> Iterator[tuple[str, int]]:
    first = text.count("\n", 0, start) + 1
    for number, line in enumerate(text[start:].split("\n"), start=first):
        for cell in re.findall(rf'{_QUOTED}|[^\s,;"\x1a]+', line):
            yield cell.strip('"'), number


def _spread_by_keys(
    cells: list[tuple[str, int]], dimensions: list[Dimension], entries: Entries, file: str
) -> list[tuple[str, int]]:
    """With KEYS each row begins with its labels, and rows of zeros are left out."""
    stub = entries.get(("STUB", ""), [])
    across = cube_size([*dimensions[len(stub) :], ("", [""])], file)
    keys = [
        entries.get(("".join(entries.get(("KEYS", name), ["VALUES"])), name), []) for name in stub
    ]
    step = len(stub) + across
    rows = {
        tuple(cell for cell, _ in cells[at : at + len(stub)]): cells[at + len(stub) : at + step]
        for at in range(0, len(cells), step)
    }
    zeros = [("0", cells[0][1] if cells else 0)] * across
    spread = [cell for key in product(*keys) for cell in rows.pop(key, zeros)]
    if rows:
        raise _damaged(file, f"the row {', '.join(next(iter(rows)))} is not among its categories")
    return spread


def _damaged(file: str, fault: str) -> InputError:
    return InputError(
        f"this PC-Axis file is damaged: {fault}.", file=file, mend="Download it again."
    )
