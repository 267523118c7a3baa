"""Keeping the rows that --where asks for."""

import math
from collections.abc import Sequence

import numpy as np

from graduation.errors import InputError
from graduation.tables.cells import numerals
from graduation.tables.cells.ages import parse_age
from graduation.tables.cells.dates import parse_date
from graduation.tables.cells.names import match_name
from graduation.tables.printable import listed, quoted
from graduation.tables.shape.labels import label_key, read_labels
from graduation.tables.table import Column, Table


def filtered(tables: Sequence[Table], conditions: Sequence[tuple[str, str]]) -> list[Table]:
    """Conditions on different columns must all hold; those on one column are alternatives."""
    wanted: dict[str, list[str]] = {}
    for name, value in conditions:
        wanted.setdefault(name, []).append(value)
    result = list(tables)
    for name, values in wanted.items():
        having = [index for index, table in enumerate(result) if match_name(name, table.names)]
        for index in having or [0]:
            result[index] = _kept(result[index], result[index].column(name), values)
    return result


def _kept(table: Table, column: Column, values: list[str]) -> Table:
    used = column.used()
    texts = column.texts[used].tolist()
    keys = [label_key(text, column.role) for text in texts]
    kept = np.zeros(len(column.texts), dtype=bool)
    for value in values:
        # A label may itself hold a comma.
        for part in [value] if label_key(value, column.role) in keys else value.split(","):
            key = label_key(part, column.role)
            hits = [key == other for other in keys]
            hits = hits if any(hits) else _within(part.strip(), texts)
            if not any(hits):
                raise InputError(
                    f"no row{' that is left' * (len(used) < len(column.texts))} has "
                    f"{column.name} = {quoted(part.strip())}.",
                    file=table.file,
                    mend=f"Choose from: {listed(read_labels(column).names, 12)}.",
                )
            kept[used[hits]] = True
    return table.take(kept[column.codes])


def _within(value: str, texts: list[str]) -> list[bool]:
    """Which texts lie in a range such as 30..90, 30-90, 30.. or 2001-01..2005-12."""
    low, dots, high = value.partition("..")
    if not dots and not parse_date(value, "dmy") and "-" in value.strip("-"):
        low, dots, high = value.partition("-")
    start = _span(low)[0] if low else -math.inf
    stop = _span(high if dots else low)[1] if high or not dots else math.inf
    spans = map(_span, texts)
    return [bool(value) and start <= first and last <= stop for first, last in spans]


def _span(text: str) -> tuple[float, float]:
    """The lowest and highest number that a label stands for; NaN for a mere name."""
    text = text.strip()
    number = numerals.to_number(text, "comma" if "," in text else "point")
    if number is not None:
        return number, number
    if when := parse_date(text, "dmy"):
        first = when.year + (when.month - 1 + (when.day - 1) / 31) / 12
        return first, first + (0 if when.kind == "day" else 30 / 31 / 12)
    if age := parse_age(text):
        return age.first, age.first + age.width - 1
    return math.nan, math.nan
