"""Collecting the rows under a header, and telling them from the notes below."""

import re
from array import array
from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from operator import itemgetter

import numpy as np

from graduation.errors import InputError, LimitError
from graduation.tables.cells.categories import is_total
from graduation.tables.formats.layout import BLANKS, WIDE_BLANKS, Layout, Row, as_text
from graduation.tables.printable import counted, quoted
from graduation.tables.table import Column, Table, Texts, as_texts

MOST_ROWS = 20_000_000
MOST_CELLS = 200_000_000
MOST_COLUMNS = 20_000
_MOST_REMEMBERED = 200_000
_MOST_NOTE_LINES = 5000
_LONGEST_FOOTER = 20_000
_NUMERALS = re.compile(r"[\d.,eE+\-: ]*")
_COMMENT_OR_RULE = re.compile(r"#.*|[-=_+| ]{3,}")


def refuse_too_large(rows: int, columns: int, file: str) -> None:
    sizes = (rows, MOST_ROWS, "rows"), (columns, MOST_COLUMNS, "columns")
    for size, limit, unit in (*sizes, (rows * columns, MOST_CELLS, "cells")):
        if size > limit:
            cause = f"the table passes the limit of {limit:,} {unit}."
            raise LimitError(cause, file=file, mend="Split it into several files.")


class _ColumnBuilder:
    """Numbers each distinct text. A column of ever new texts is packed away now and then."""

    def __init__(self) -> None:
        self._recent: defaultdict[str, int] = defaultdict(count().__next__)
        self._texts: list[Texts] = []
        self._codes = array("i")

    def extend(self, texts: Sequence[str]) -> None:
        codes = itemgetter(*texts)(self._recent)
        self._codes.fromlist(list(codes) if len(texts) > 1 else [codes])
        if len(self._recent) > _MOST_REMEMBERED:
            self._pack()

    def _pack(self) -> None:
        self._texts.append(as_texts(list(map(str.strip, self._recent))))
        self._recent.clear()

    def column(self, name: str) -> Column:
        self._pack()
        texts, self._texts = np.concatenate(self._texts), []
        return Column(" ".join(name.split()), texts, np.frombuffer(self._codes, np.int32))


class Body:
    def __init__(self, layout: Layout, file: str) -> None:
        refuse_too_large(0, layout.width, file)
        self._layout, self._file = layout, file
        self._builders = [_ColumnBuilder() for _ in range(layout.width)]
        self._lines = array("i")
        # Lines of text since the last row: notes if the table ends here, and faults if not.
        self._asides: list[tuple[Row, int]] = []
        self._comments = 0
        self._short_lines = array("i")

    def add(self, rows: list[Row], lines: Sequence[int]) -> None:
        if not self._asides and set(map(len, rows)) == {self._layout.width}:
            columns = list(zip(*rows, strict=True))
            probe = columns[self._layout.numeric[0]]
            if "" not in probe and _NUMERALS.fullmatch("".join(probe)):
                self._store(columns, lines)
                return
        kept = [
            pair for row, line in zip(rows, lines, strict=True) for pair in self._sift(row, line)
        ]
        if kept:
            whole = [self._to_width(row, line) for row, line in kept]
            self._store(list(zip(*whole, strict=True)), [line for _, line in kept])

    def _store(self, columns: Sequence[Sequence[str]], lines: Sequence[int]) -> None:
        for builder, texts in zip(self._builders, columns, strict=True):
            builder.extend(texts)
        self._lines.extend(lines)
        refuse_too_large(len(self._lines), self._layout.width, self._file)

    def _sift(self, row: Row, line: int) -> list[tuple[Row, int]]:
        """The rows that are now known to belong to the table."""
        row = [cell.strip() for cell in row]
        if not any(row) or row == self._layout.header:
            return []
        if not self._layout.is_data(row):
            if _COMMENT_OR_RULE.fullmatch(" ".join(row)):
                self._comments += row[0].startswith("#")
                return []
            self._asides.append((row, line))
            if len(self._asides) > _MOST_NOTE_LINES:
                raise self._stray_text(*self._asides[0])
            return []
        if self._asides and any(map(is_total, row)):
            return []
        within, self._asides = self._asides, []
        for aside, aside_line in within:
            if self._layout.width > 1 and (sum(map(bool, aside)) == 1 or len(aside) != len(row)):
                raise self._stray_text(aside, aside_line)
        return [*within, (row, line)]

    def _stray_text(self, row: Row, line: int) -> InputError:
        return InputError(
            f"{quoted(' '.join(row).strip())} stands among the rows, but is not one.",
            file=self._file,
            place=f"line {line}",
            mend="Remove the line, or start it with #. A file may hold one table.",
        )

    def _to_width(self, row: Row, line: int) -> Row:
        width, separator = self._layout.width, self._layout.separator
        blanks = separator in (BLANKS, WIDE_BLANKS)
        if any(row[width:]) or (len(row) < width and blanks and not any(map(is_total, row))):
            if blanks:
                mend = "Write NA for a missing value, and put quotes round a label with blanks."
            elif separator == ",":
                mend = "Put quotes round a cell that holds a comma, or separate with semicolons."
            else:
                mend = "Remove the extra cells, or give their columns names."
            cause = f"the row has {counted(len(row), 'cell')}, but the table has {width}."
            raise InputError(cause, file=self._file, place=f"line {line}", mend=mend)
        if len(row) < width:
            self._short_lines.append(line)
        return (row + [""] * width)[:width] if len(row) != width else row

    def table(self, notes: list[str]) -> Table:
        layout = self._layout
        names = [*(layout.header or []), *[""] * layout.width]
        columns = (
            builder.column(names[index] or str(index + 1))
            for index, builder in enumerate(self._builders)
        )
        lines = np.frombuffer(self._lines, np.int32)
        notes += [f"{self._file}: {text}" for text in self._remarks()]
        filled = tuple(
            column
            for name, column in zip(names, columns, strict=False)
            if name or (column.texts != "").any()
        )
        if not len(lines):
            mend = "Give at least one row of numbers under the header."
            raise InputError("the table has no rows.", file=self._file, mend=mend)
        footer = as_text(row for row, _ in self._asides)[:_LONGEST_FOOTER]
        named = bool(layout.header)
        return Table(self._file, layout.title, layout.separator, named, filled, lines, footer)

    def _remarks(self) -> list[str]:
        remarks = []
        if self._asides:
            row, line = self._asides[0]
            start = quoted(" ".join(row).strip(), 30)
            remarks.append(f"the text from line {line} on ({start}) is taken as notes.")
        if self._comments:
            remarks.append(f"{counted(self._comments, 'line')} starting with # left out.")
        if self._short_lines:
            rows, first = counted(len(self._short_lines), "row"), self._short_lines[0]
            remarks.append(f"{rows} cut short (first on line {first}); the rest counts as missing.")
        return remarks
