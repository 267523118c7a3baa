"""Finding the table in a file: its separator, its header, and where its rows begin."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise, repeat
from operator import add

from graduation.errors import InputError
from graduation.tables.cells import numerals
from graduation.tables.cells.ages import parse_age
from graduation.tables.cells.dates import parse_date
from graduation.tables.cells.names import role_of

Row = list[str]

HEAD_LINES = 300
BLANKS = " "
WIDE_BLANKS = "  "
ONE_COLUMN = "\n"
_SEPARATORS = ("\t", ";", "|", ",", BLANKS, WIDE_BLANKS, ONE_COLUMN)
_YEAR = re.compile(r"(?<![\d.,])(1[6-9]|2[01])\d\d(?![\d.,])")
# Enough cells to judge a row by; the rest of a very wide one would only cost time.
_JUDGED_CELLS = 120
_STRAY_ROWS = 12


@dataclass(frozen=True)
class Layout:
    """`start` counts the records before the first row. `numeric` lists the columns of numbers.

    `ragged` is set where lines of numbers run on like text, rather than stand in columns.
    """

    separator: str
    title: str
    header: Row | None
    start: int
    width: int
    numeric: tuple[int, ...]
    ragged: bool
    merit: tuple[bool, float]

    def is_data(self, row: Row) -> bool:
        return _is_data(row, self.numeric)


def split_lines(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """Records of cells. A quoted cell that runs over several lines keeps a \\n for each break."""
    if separator == ONE_COLUMN:
        return ([line.strip().strip('"')] for line in lines)
    if separator == WIDE_BLANKS:
        return (re.split(r"[ \t]{2,}|\t", line.strip()) for line in lines)
    if separator == BLANKS:
        lines = (line.replace("\t", " ").strip(" ") for line in lines)
    return csv.reader(map(add, lines, repeat("\n")), delimiter=separator, skipinitialspace=True)


def text_layout(head: list[str], file: str, decimal: str | None) -> Layout:
    """Try each separator on the first lines; the one that gives a header and whole rows wins."""
    declared = re.fullmatch(r'"?sep=(.)"?[,;\t]*', head[0].strip(" "), re.I) if head else None
    layouts = []
    for separator in [declared[1], ONE_COLUMN] if declared else _SEPARATORS:
        if separator != ONE_COLUMN and not any(separator in line.strip(" ") for line in head):
            continue
        try:
            records = list(split_lines(["", *head[1:]] if declared else head, separator))
        except csv.Error:
            continue
        layout = find_layout(records, separator)
        if layout and not _splits_decimal_commas(layout, records, decimal):
            layouts.append(layout)
    if not layouts:
        raise no_table(file, empty=not "".join(head).strip())
    return max(layouts, key=lambda layout: layout.merit)


def no_table(file: str, empty: bool) -> InputError:
    cause = f"no rows of numbers were found in its first {HEAD_LINES} lines."
    mend = "Give a header row and then a row for each age or time, or bare numbers."
    return InputError("the file is empty." if empty else cause, file=file, mend=mend)


def _splits_decimal_commas(layout: Layout, records: list[Row], decimal: str | None) -> bool:
    """Whether bare lines such as "17,4" are one number each, rather than an x and a y."""
    if layout.separator != "," or layout.header or layout.width != 2:
        return False
    rows = [row for row in records[layout.start :] if layout.is_data(row)]
    if not all(re.fullmatch(r"-?[\d.]+(,\d+)?", ",".join(row).strip()) for row in rows):
        return False
    if decimal or any(len(row) == 1 for row in rows):
        return decimal != "point"
    wholes = [numerals.to_number(row[0].strip(), "point") or 0.0 for row in rows]
    steps = Counter(later - earlier for earlier, later in pairwise(sorted(wholes)))
    even = max(steps.values(), default=0) > 0.6 * (len(rows) - 1)
    return 0 in steps or not (even or wholes == sorted(wholes))


def find_layout(records: list[Row], separator: str) -> Layout | None:
    records = [[cell.strip() for cell in row] for row in records]
    valued = [row for row in records if any(map(numerals.is_value, row[:_JUDGED_CELLS]))]
    valued = [row for row in valued if not row[0].startswith("#")] or valued
    if not valued:
        return None
    # Titles come first, so the later rows show best what a row of the table looks like.
    lengths = Counter(map(len, valued[len(valued) // 4 :]))
    width = max(lengths, key=lambda length: (lengths[length], length))
    typical = [row for row in valued if len(row) == width][-60:]
    numeric = tuple(
        column
        for column in range(min(width, _JUDGED_CELLS))
        if 2 * sum(numerals.is_value(row[column]) for row in typical)
        > sum(row[column] != "" for row in typical)
    )
    starts = _row_starts(records, numeric, width, separator)
    if not starts or (width == 1 and separator not in (ONE_COLUMN, "")):
        return None
    # A long preamble may have a few lines that pass for rows; the header shows the true start.
    headers = [_header(records, start, width, separator) for start in starts[:_STRAY_ROWS]]
    header, top, start = next((found for found in headers if _is_named(found[0])), headers[0])
    title = as_text(records[:top])
    body = [row for row in records[start:] if _is_data(row, numeric)]
    whole = sum(_whole_share(row) for row in body if len(row) == width or not header)
    fits = header is not None and len(header) >= width - any(row[-1] == "" for row in body)
    worded = any(map(str.isalpha, "".join(header or [])))
    blanks = separator in (BLANKS, WIDE_BLANKS)
    known = fits and (any(map(role_of, header or [])) if blanks else worded or width > 1)
    lines_of_digits = sum(any(map(str.isdigit, "".join(row)[:99])) for row in records[start:])
    merit = ((known or _is_named(header)) and 2 * len(body) >= lines_of_digits, round(whole, 6))
    filled = {sum(cell != "" for cell in row) for row in body}
    ragged = len(numeric) > 1 if len(body) == 1 else len(filled) > 1 and max(filled) > 3
    ragged = ragged and all(numerals.is_value(cell) for row in body for cell in row[:99] if cell)
    if header and (any(header[width:]) or not fits):
        width = len(header)
    return Layout(separator, title, header, start, width, numeric, ragged, merit)


def as_text(rows: Iterable[Row]) -> str:
    """Rows as lines of text, without the empty ones."""
    return "\n".join(filter(None, (" ".join(filter(None, row)) for row in rows)))


def _whole_share(row: Row) -> float:
    """The share of cells that hold no other separator, as they would after a wrong split."""
    judged = row[:_JUDGED_CELLS]
    mixed = sum(
        bool(re.search(r"[;\t|]|\d,? +[\d.-]|\d,\S*,|,$|^,", cell)) and not numerals.is_number(cell)
        for cell in judged
    )
    return 1 - mixed / len(judged)


def _is_data(row: Row, numeric: tuple[int, ...]) -> bool:
    judged = [row[column].strip() for column in numeric if column < len(row)]
    values = sum(map(numerals.is_value, judged))
    words = sum(cell != "" for cell in judged) - values
    lead = row[0].strip() if row else ""
    labelled = 0 not in numeric and len(row) > 2 and values == len(numeric)
    if not labelled and re.match(r"#(?![A-Z/]{3})|[^\W\d][^:]*:( |$)|-{3}|={3}", lead):
        return False
    if len(row) > 1 and numerals.DASHES.intersection(judged) and not re.search(r"\d", "".join(row)):
        return False  # A row of units, with dashes where there is none.
    if values == words == 0:
        return len(row) > 1 and bool(parse_age(lead) or parse_date(lead, "dmy"))
    if values == 0:
        # A lone number with a slip in it is a damaged row, not a note.
        return words == 1 and bool(re.fullmatch(r"[-+]?\d\S*", "".join(judged)))
    return values >= words or (all(row) and numerals.is_value(judged[0]))


def _row_starts(
    records: list[Row], numeric: tuple[int, ...], width: int, separator: str
) -> list[int]:
    """The records that could be the table's first row."""

    def could_start(row: Row) -> bool:
        # Any title splits at its blanks, and may then have a number in the right place.
        if separator in (BLANKS, WIDE_BLANKS) and len(row) != width:
            return bool(row) and all(map(numerals.is_value, row))
        alone = sum(map(bool, row)) == 1 and width > 1
        return _is_data(row, numeric) and (not alone or (len(row) == width and row[0].isdigit()))

    return [index for index, row in enumerate(records) if could_start(row)]


def _header(
    records: list[Row], start: int, width: int, separator: str
) -> tuple[Row | None, int, int]:
    """The header, the record at which the title ends, and the record of the first row."""
    above = [
        index
        for index in range(start)
        if re.search(r"\w", "".join(records[index])) or index == start - 1 == 0
    ][-3:]
    first = records[start]
    fitting = [index for index in above if _fits(records[index], first, width, separator)]
    named = any(role_of(cell) for index in fitting[-1:] for cell in records[index])
    if not named and _runs_across(first):
        below = _next_filled(records, start)
        if below is not None and not any(map(numerals.is_value, records[below])):
            return _stacked(first, records[below]), start, below + 1
        return first, start, start + 1
    if not fitting:
        misfit = [i for i in above[-1:] if _is_named(records[i])]
        if misfit and separator not in (BLANKS, WIDE_BLANKS):
            return records[misfit[0]], misfit[0], start
        return None, start, start
    # A row of units may stand under the names, and a title above them.
    best = max(reversed(fitting), key=lambda i: _naming_score(records[i]))
    header = [*records[best]]
    if _is_lead_in(header[0]) and len(header) > width:
        del header[0]
    header[0] = header[0].lstrip("# ")
    if best > 0 and len(set(header)) < len(header) and _runs_across(records[best - 1]):
        return _stacked(records[best - 1], header), best - 1, start
    # R leaves out the name of its column of row names.
    return ["", *header] if len(header) < width and separator == BLANKS else header, best, start


def _is_named(header: Row | None) -> bool:
    return sum(role_of(name) is not None for name in header or []) > 1


def _is_lead_in(cell: str) -> bool:
    """Such as the "#" of "# x y", or NIST's "Data:"."""
    return cell == "#" or cell.endswith(":")


def _naming_score(row: Row) -> int:
    return sum(
        (role_of(cell) is not None) + (cell != "") - 2 * cell.startswith("(") for cell in row
    )


def _fits(row: Row, first: Row, width: int, separator: str) -> bool:
    if all(map(numerals.is_value, " ".join(row).split())):
        return False
    if separator in (BLANKS, WIDE_BLANKS):
        names = len(row) - _is_lead_in(row[0])
        numbered = names == width - 1 and first[0] == "1" and width > 2
        return names == width or (numbered and _is_named(row))
    under = [name for name, cell in zip(row, first, strict=False) if cell]
    filled = sum(name != "" for name in under)
    return len(row) >= width - (first[-1] == "") and filled >= max(min(len(under), 2), 1) - (
        row[0] == "" and len(under) == 2
    )


def _runs_across(row: Row) -> bool:
    """Whether a row is labels and then years or ages in order, as a wide table's header is."""
    lead = next((index for index, cell in enumerate(row) if re.search(r"\d", cell)), 0)
    across = [cell for cell in row[lead:] if re.search(r"\d", cell)]
    if lead == 0:
        return False
    if all(map(_YEAR.search, across)):
        years = [int(match[0]) for match in map(_YEAR.search, across) if match]
        steps = {(later > earlier) - (later < earlier) for earlier, later in pairwise(years)}
        return len(steps - {0}) <= 1 and (len(years) > 1 or any(map(role_of, row[:lead])))
    firsts = [age.first for age in map(parse_age, across) if age]
    steps = {round(later - earlier) for earlier, later in pairwise(firsts[1:])}
    return len(firsts) == len(across) >= 4 and len(steps) <= 2 and steps <= {1, 4, 5, 10}


def _next_filled(records: list[Row], after: int) -> int | None:
    return next((index for index in range(after + 1, len(records)) if any(records[index])), None)


def _stacked(upper: Row, lower: Row) -> Row:
    """One header from two rows, where each year of the upper spans several names below."""
    header, spanning = [], ""
    for index, name in enumerate(lower):
        spanning = (upper[index] if index < len(upper) else "") or spanning
        header.append(f"{spanning} {name}".strip())
    return header
