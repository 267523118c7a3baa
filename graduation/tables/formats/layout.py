"""Finding the table among a file's first lines: its columns of numbers, and where it begins."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from graduation.errors import InputError
from graduation.tables.cells import numerals
from graduation.tables.cells.names import role_of
from graduation.tables.formats.heading import Header, find_heading, is_named
from graduation.tables.formats.rows import JUDGED_CELLS, Row, is_data
from graduation.tables.formats.stacking import RowShape

HEAD_LINES = 300
BLANKS = " "
WIDE_BLANKS = "  "
ONE_COLUMN = "\n"
_STRAY_ROWS = 12
# Under names of their own, so many rows are a table and no preamble.
_FEWEST_ROWS = 4


@dataclass(frozen=True)
class Layout:
    """`numeric` lists the columns of numbers; `passed` the records in the title that fill them.

    `ragged` is set where lines of numbers run on like text, rather than stand in columns.
    """

    separator: str
    heading: Header
    width: int
    numeric: tuple[int, ...]
    passed: tuple[int, ...]
    ragged: bool
    merit: tuple[bool, float]

    @cached_property
    def header(self) -> Row:
        return self.heading.names

    @property
    def blanks(self) -> bool:
        return self.separator in (BLANKS, WIDE_BLANKS)

    def is_data(self, row: Row) -> bool:
        return is_data(row, self.numeric)


def no_table(file: str, empty: bool) -> InputError:
    cause = f"no rows of numbers were found in its first {HEAD_LINES} lines."
    mend = "Give a header row and then a row for each age or time, or bare numbers."
    return InputError("the file is empty." if empty else cause, file=file, mend=mend)


def find_layout(records: list[Row], separator: str) -> Layout | None:
    records = [[cell.strip() for cell in row] for row in records]
    grid = _grid(records, separator in (BLANKS, WIDE_BLANKS))
    if grid is None or (grid.width == 1 and separator not in (ONE_COLUMN, "")):
        return None
    starts = [index for index, row in enumerate(records) if _could_start(row, grid)]
    if not starts:
        return None
    heading, passed = _heading(records, starts, grid)
    header, start, width, numeric = heading.names, heading.start, grid.width, grid.numeric
    body = [row for row in records[start:] if is_data(row, numeric)]
    whole = sum(_whole_share(row) for row in body if len(row) == width or not header)
    fits = bool(header) and len(header) >= width - any(row[-1] == "" for row in body)
    worded = any(map(str.isalpha, "".join(header)))
    known = fits and (any(map(role_of, header)) if grid.blanks else worded or width > 1)
    # Notes under the rows say nothing against a separator, however many numbers they hold.
    end = len(records) if grid.blanks or width == 1 else starts[-1] + 1
    lines_of_digits = sum(any(map(str.isdigit, "".join(row)[:99])) for row in records[start:end])
    merit = ((known or is_named(header)) and 2 * len(body) >= lines_of_digits, round(whole, 6))
    filled = {sum(cell != "" for cell in row) for row in body}
    ragged = len(numeric) > 1 if len(body) == 1 else len(filled) > 1 and max(filled) > 3
    ragged = ragged and all(numerals.is_value(cell) for row in body for cell in row[:99] if cell)
    if header and (any(header[width:]) or not fits):
        width = len(header)
    return Layout(separator, heading, width, numeric, passed, ragged, merit)


def _grid(records: list[Row], blanks: bool) -> RowShape | None:
    valued = [row for row in records if any(map(numerals.is_value, row[:JUDGED_CELLS]))]
    valued = [row for row in valued if not row[0].startswith("#")] or valued
    if not valued:
        return None
    # Titles come first, so the later rows show best what a row of the table looks like.
    lengths = Counter(map(len, valued[len(valued) // 4 :]))
    width = max(lengths, key=lambda length: (lengths[length], length))
    typical = [row for row in valued if len(row) == width][-60:]
    numeric = tuple(
        column
        for column in range(min(width, JUDGED_CELLS))
        if 2 * sum(numerals.is_value(row[column]) for row in typical)
        > sum(row[column] != "" for row in typical)
    )
    rows = [row for row in typical if is_data(row, numeric)]
    return RowShape(width, numeric, rows or typical, blanks) if numeric else None


def _could_start(row: Row, grid: RowShape) -> bool:
    # Any title splits at its blanks, and may then have a number in the right place.
    if grid.blanks and len(row) != grid.width:
        return bool(row) and all(map(numerals.is_value, row))
    alone = sum(map(bool, row)) == 1 and grid.width > 1
    placed = len(row) == grid.width and (row[0].isdigit() or row[-1].isdigit())
    return is_data(row, grid.numeric) and (not alone or placed)


def _heading(
    records: list[Row], starts: list[int], grid: RowShape
) -> tuple[Header, tuple[int, ...]]:
    """A preamble may have a few lines that pass for rows; the names show the true start."""

    def is_full(index: int) -> bool:
        cells = [cell for column, cell in enumerate(records[index]) if column in grid.numeric]
        return 2 * sum(map(numerals.is_value, cells)) > len(grid.numeric)

    first = find_heading(records, starts, grid)
    if is_named(first.names) and (grid.blanks or any(map(is_full, starts[:_FEWEST_ROWS]))):
        return first, ()
    for count, start in enumerate(starts[1:_STRAY_ROWS], start=1):
        passed = tuple(i for i in starts[:count] if i >= first.start and is_full(i))
        if first.parts and len(passed) >= _FEWEST_ROWS and not grid.blanks:
            break
        if start <= first.start or (start - 1 in starts and is_full(start - 1)):
            continue
        lines = [[] if index in starts[:count] else row for index, row in enumerate(records)]
        lines[: starts[count - 1]] = [[]] * starts[count - 1]
        names = find_heading(lines, starts[count:], grid).names
        if is_named(names) or (names and not passed and not grid.blanks):
            return find_heading(records, starts[count:], grid), passed
    return first, ()


def _whole_share(row: Row) -> float:
    """The share of cells that hold no other separator, as they would after a wrong split."""
    judged = row[:JUDGED_CELLS]
    mixed = sum(
        bool(re.search(r"[;\t|]|\d,? +[\d.-]|\d,\S*,|,$|^,", cell)) and not numerals.is_number(cell)
        for cell in judged
    )
    return 1 - mixed / len(judged)
