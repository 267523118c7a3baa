"""A column of text as numbers, under the decimal mark that the file shows."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from graduation.arrays import Floats
from graduation.errors import InputError
from graduation.tables.cells import numerals
from graduation.tables.cells.numerals import Mark
from graduation.tables.formats.layout import ONE_COLUMN
from graduation.tables.printable import counted, quoted
from graduation.tables.request import Notation
from graduation.tables.table import Column, Table

_PLAIN = re.compile(r"[0-9.eE+\-]*")
_BATCH = 256


def read_numbers(
    table: Table, column: Column, notation: Notation, notes: list[str], *, counts: bool = False
) -> Floats:
    """NaN stands for what is missing. `counts` says that the column holds whole persons."""
    mark = notation.decimal if table.separator else "point"
    mark = mark or decimal_mark(table, column, notes, counts)
    if mark == "comma" and table.separator == ONE_COLUMN and not table.has_header:
        notes.append(f"{table.file}: its commas are read as decimal marks.")
    used = column.used()
    values = np.full(len(column.texts), np.nan)
    flagged, percent = np.zeros((2, len(values)), dtype=bool)
    for start in range(0, len(used), _BATCH):
        batch = used[start : start + _BATCH]
        texts = column.texts[batch].tolist()
        if mark == "point" and (plain := _plain_numbers(texts)) is not None:
            values[batch] = plain
            continue
        for code, text in zip(batch.tolist(), texts, strict=True):
            value = _cell_value(text, mark, notation)
            if value is None:
                raise _no_number(table, column, code, mark)
            values[code] = value
            flagged[code] = numerals.unflagged(text) != text and not np.isnan(value)
            percent[code] = text.endswith("%")
    if flagged.any():
        many = counted(int(flagged[column.codes].sum()), "value")
        notes.append(f"{table.file}: flags after {many} (such as p, provisional) are ignored.")
    if percent.any():
        notes.append(f"{table.file}: the percentages in {column.name} are divided by 100.")
    return values[column.codes]


def _plain_numbers(texts: list[str]) -> Floats | None:
    if not _PLAIN.fullmatch("".join(texts)):
        return None
    try:
        values = np.array(list(map(float, texts)))
    except ValueError:
        return None
    return values if np.isfinite(values).all() else None


def _cell_value(text: str, mark: Mark, notation: Notation) -> float | None:
    if text in numerals.DASHES and notation.dash:
        return 0.0 if notation.dash == "zero" else np.nan
    return numerals.to_number(text, mark)


def _no_number(table: Table, column: Column, code: int, mark: Mark) -> InputError:
    row = int(np.argmax(column.codes == code))
    text = column.text(row)
    if text in numerals.DASHES:
        cause = "a dash means zero in some tables, and missing in others."
        return table.error(row, column, cause, "Say which: --dash zero or --dash missing.")
    if numerals.is_number(text):
        cause = f"{quoted(text)} is not a number with a decimal {mark}."
        return table.error(row, column, cause, "Use one decimal mark throughout the column.")
    mend = "Correct it, or leave the cell empty if the value is missing."
    return table.error(row, column, f"{quoted(text)} is not a number.", mend)


def _marks(texts: Iterable[str]) -> Counter[str | None]:
    return Counter(numerals.mark_shown(text) for text in texts if "," in text or "." in text)


def _proven(marks: Counter[str | None]) -> Mark | None:
    if marks["point"] == marks["comma"] == 0:
        return None
    return "comma" if marks["comma"] > marks["point"] else "point"


def decimal_mark(table: Table, column: Column, notes: list[str], counts: bool) -> Mark:
    """The column's own evidence, else that of the other columns, else what is beyond doubt."""
    marks = _marks(column.sample)
    if own := _proven(marks):
        return own
    others = (other for other in table.columns if other is not column and other.is_numeric)
    elsewhere = _marks(text for other in others for text in other.sample[:300])
    if not (elsewhere["point"] and elsewhere["comma"]) and (shown := _proven(elsewhere)):
        return shown
    if not marks["either"]:
        return "point"
    return _unproven_mark(table, column, notes, counts)


def _unproven_mark(table: Table, column: Column, notes: list[str], counts: bool) -> Mark:
    """For a column in which every mark stands before three digits, as in 1,234."""
    doubtful = next(text for text in column.sample if numerals.mark_shown(text) == "either")
    digits = [len(text) for text in column.sample if text.isdigit()]
    # Whole numbers of three digits, and none of four, are what grouping leaves untouched.
    looks_grouped = max(digits, default=0) == 3
    grouping: Mark = "point" if "," in doubtful else "comma"
    if max(digits, default=0) > 3:
        return "comma" if "," in doubtful else "point"
    if (
        "." in doubtful
        and table.separator != ";"
        and not (looks_grouped and table.separator != ",")
    ):
        return "point"
    if counts and (looks_grouped or (table.separator == "," and "," in doubtful)):
        value = numerals.to_number(doubtful, grouping)
        notes.append(f"{table.file}: {doubtful} in {column.name} is read as {value:.0f}.")
        return grouping
    point, comma = numerals.to_number(doubtful, "point"), numerals.to_number(doubtful, "comma")
    row = int(np.argmax(column.texts[column.codes[:100_000]] == doubtful))
    raise table.error(
        row,
        column,
        f"{quoted(doubtful)} may be {point:g} or {comma:g}.",
        "Name the decimal mark: --decimal point or --decimal comma.",
    )
