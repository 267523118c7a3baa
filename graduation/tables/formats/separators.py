"""Finding what separates the cells of a text file, and splitting its lines there."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise, repeat
from operator import add

from graduation.tables.cells import numerals
from graduation.tables.formats.layout import (
    BLANKS,
    ONE_COLUMN,
    WIDE_BLANKS,
    Layout,
    find_layout,
    no_table,
)
from graduation.tables.formats.rows import Row

_SEPARATORS = ("\t", ";", "|", ",", BLANKS, WIDE_BLANKS, ONE_COLUMN)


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


def _splits_decimal_commas(layout: Layout, records: list[Row], decimal: str | None) -> bool:
    """Whether bare lines such as "17,4" are one number each, rather than an x and a y."""
    if layout.separator != "," or layout.header or layout.width != 2:
        return False
    rows = [row for row in records[layout.heading.start :] if layout.is_data(row)]
    if not all(re.fullmatch(r"-?[\d.]+(,\d+)?", ",".join(row).strip()) for row in rows):
        return False
    if decimal or any(len(row) == 1 for row in rows):
        return decimal != "point"
    wholes = [numerals.to_number(row[0].strip(), "point") or 0.0 for row in rows]
    steps = Counter(later - earlier for earlier, later in pairwise(sorted(wholes)))
    even = max(steps.values(), default=0) > 0.6 * (len(rows) - 1)
    return 0 in steps or not (even or wholes == sorted(wholes))
