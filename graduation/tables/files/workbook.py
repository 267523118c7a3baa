"""Tables written as an Excel workbook, a row at a time."""

import math
import tempfile
from collections.abc import Iterable, Sequence
from itertools import chain, count, islice
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from graduation.tables.files.atomic import atomic_file
from graduation.tables.printable import printable

Sheet = tuple[str, Sequence[str], Iterable[Sequence[object]]]

MOST_ROWS = 1_048_575
_ROWS_MEASURED, _NARROWEST, _WIDEST = 50, 12, 70


def write_workbook(path: str, sheets: Iterable[Sheet]) -> None:
    """A table with more rows than a sheet can hold goes on in "results 2" and so on."""
    with atomic_file(path) as stream, tempfile.TemporaryDirectory() as folder:
        book = Workbook(stream, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        for name, header, table in sheets:
            rows = iter(table)
            for number in count(1):
                part = islice(rows, MOST_ROWS)
                first = list(islice(part, _ROWS_MEASURED))
                if number > 1 and not first:
                    break
                sheet = book.add_worksheet(name if number == 1 else f"{name} {number}")
                _lay_out(sheet, [header, *first])
                sheet.set_row(0, None, book.add_format({"bold": True}))
                for place, row in enumerate(chain([header], first, part)):
                    for column, value in enumerate(row):
                        _write_cell(sheet, place, column, value)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None


def _lay_out(sheet: Any, rows: list[Sequence[object]]) -> None:
    sheet.freeze_panes(1, 0)
    for column, cells in enumerate(zip(*rows, strict=False)):
        longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
        sheet.set_column(column, column, min(max(longest + 2, _NARROWEST), _WIDEST))


def _write_cell(sheet: Any, row: int, column: int, value: Any) -> None:
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, float) or (isinstance(value, int) and abs(value) < 2**53):
        if math.isfinite(value):
            sheet.write_number(row, column, value)
    elif value is not None and (text := printable(str(value))):
        sheet.write_string(row, column, text)
