"""Finding the lines that name a table's columns, and the first row under them."""

import re
from dataclasses import dataclass

from graduation.tables.cells import numerals
from graduation.tables.cells.names import role_of
from graduation.tables.formats import captions
from graduation.tables.formats.rows import Row, as_text, first_filled, is_worded_row
from graduation.tables.formats.stacking import RowShape, Stack

# The lowest line of names stands at most this many lines of text above the rows.
_REACH = 3


@dataclass(frozen=True)
class Header:
    """`parts` holds the pieces of each column's name, from the top; it is empty without names.

    `start` counts the records before the first row, and `stub` the leading columns of labels.
    `stairs` is set where an outer label has a line of its own, above the rows that it is for.
    """

    title: str
    parts: list[Row]
    start: int
    stub: int = 1
    stairs: bool = False

    @property
    def names(self) -> Row:
        return [" ".join(pieces) for pieces in self.parts]


def is_named(names: Row) -> bool:
    return sum(role_of(name) is not None for name in names) > 1


def find_heading(records: list[Row], starts: list[int], grid: RowShape) -> Header:
    """The heading of a table that begins at the first of `starts`, the lines that pass for rows."""
    numbered: list[int] = []
    for start in starts:
        if not _only_seems_a_row(records, start, numbered, grid):
            break
        numbered.append(start)
    else:
        start += 1
    first = records[min(start, len(records) - 1)]
    above = [
        index
        for index in range(start)
        if re.search(r"\w", "".join(records[index])) or index == start - 1 == 0
    ]
    stairs = False
    while len(above) > 1 and above[-1] not in numbered:
        row = records[above[-1]]
        outer = not grid.blanks and not any(row[first_filled(first) :])
        if not (outer or _is_worded(row, grid)) or not any(any(records[i][1:]) for i in above[:-1]):
            break
        start, stairs = above.pop(), stairs or outer
    stub = grid.stub([records[index] for index in above[-2 * _REACH :]])
    fitting = [
        index
        for index in above[-_REACH:]
        if index in numbered or _fits(records[index], first, grid, stub)
    ]
    if not fitting:
        misfits = [index for index in above[-1:] if is_named(records[index]) and not grid.blanks]
        parts = [[name] for index in misfits for name in records[index]]
        return Header(as_text(records[: min([*misfits, start])]), parts, start)
    lowest = _lowest_names(records, fitting, numbered, grid, stub)
    stack = Stack(records[:start], lowest, _bare(records[lowest], grid), grid, stub)
    return Header(stack.title(), stack.parts, start, stub, stairs)


def _is_worded(row: Row, grid: RowShape) -> bool:
    cells = [row[column] for column in grid.numeric if 0 < column < len(row)]
    named = any(captions.has_meaning(cell) or captions.is_category(cell) for cell in cells)
    return not grid.blanks and not named and is_worded_row(row, grid.numeric)


def _only_seems_a_row(records: list[Row], index: int, numbered: list[int], grid: RowShape) -> bool:
    """Whether a line of numbers is part of the heading: years, ages, or the ends of age groups."""
    row = records[index]
    lead = first_filled(row)
    cornered = lead > 0 and all(any(other[:lead]) for other in grid.typical[-3:])
    lines = [line for line in records[:index] if any(line)][-_REACH:]
    if cornered and lines and any(map(captions.wraps, lines[-1], row)):
        return not any(re.search(r"\d[.,]\d", cell) for cell in row)
    if not captions.runs_across(row, cornered):
        return False
    labels = row[: captions.first_numbered(row)]
    announced = all(role_of(label) for label in labels if label)
    if numbered:
        return announced and (cornered or any(labels))
    upper = next((line for line in reversed(lines) if _fits(line, row, grid, len(labels))), [])
    if not any(map(captions.has_meaning, upper)):
        return True
    over = [name for name, cell in zip(upper, row, strict=False) if cell][sum(map(bool, labels)) :]
    if len(set(over) - {""}) < len(over):
        return announced or 2 * sum(map(bool, over)) < len(over)
    return cornered and not any(labels) and not any(upper[: len(labels)])


def _fits(row: Row, first: Row, grid: RowShape, stub: int) -> bool:
    """Whether a line has names for the cells of the first row."""
    if all(map(numerals.is_value, " ".join(row).split())):
        return False
    if grid.blanks:
        names = len(row) - _is_lead_in(row[0])
        numbered = names == grid.width - 1 and first[:1] == ["1"] and grid.width > 2
        return names == grid.width or (numbered and is_named(row))
    under = [name for name, cell in zip(row, first, strict=False) if cell]
    needed = max(min(len(under), 2), 1) - (row[0] == "" and len(under) == 2)
    cornered = not any(row[:stub]) and len(row) == grid.width and all(row[stub:])
    return cornered or (
        len(row) >= grid.width - (first[-1:] == [""]) and sum(map(bool, under)) >= needed
    )


def _lowest_names(
    records: list[Row], fitting: list[int], numbered: list[int], grid: RowShape, stub: int
) -> int:
    """The lowest line that tells the columns apart. Units or a translation may stand under it."""
    if len(fitting) == 1:
        return fitting[0]

    def tells_apart(row: Row) -> bool:
        cells = [cell for cell in row[stub:] if cell]
        alike = len(set(cells)) < min(2, sum(column >= stub for column in grid.numeric))
        own_names = is_named(row) and not captions.are_units(row)
        return not (alike or row[0].endswith(":")) and (own_names or not captions.are_units(cells))

    best = max(reversed(fitting), key=lambda index: _naming_score(records[index]))
    lowest = next((i for i in reversed(fitting) if i in numbered or tells_apart(records[i])), best)
    upper, lower = records[best], records[lowest]
    if lowest in numbered or any(map(captions.wraps, upper, lower)):
        return lowest
    whole = all(row[0] and len({*row[stub:]} - {""}) == len(row[stub:]) for row in (upper, lower))
    apart = grid.blanks or lower[0].startswith("#")
    return min(best, lowest) if whole or apart else lowest


def _naming_score(row: Row) -> int:
    return sum(
        (role_of(cell) is not None) + (cell != "") - 2 * cell.startswith("(") for cell in row
    )


def _is_lead_in(cell: str) -> bool:
    """Such as the "#" of "# x y", or NIST's "Data:"."""
    return cell == "#" or cell.endswith(":")


def _bare(row: Row, grid: RowShape) -> Row:
    names = row[1:] if _is_lead_in(row[0]) and len(row) > grid.width else [*row]
    names[0] = names[0].lstrip("# ")
    # R leaves out the name of its column of row names.
    return ["", *names] if len(names) < grid.width and grid.blanks else names
