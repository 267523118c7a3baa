"""The cells of a workbook's sheet, as the text that a CSV file would hold."""

import io
import zipfile
from contextlib import suppress

from python_calamine import CalamineError, CalamineWorkbook

from graduation.errors import InputError, LimitError
from graduation.tables.cells.names import find_name
from graduation.tables.formats.layout import HEAD_LINES, Layout, Row, find_layout, no_table
from graduation.tables.printable import listed

LARGEST_WORKBOOK = 500_000_000
MOST_CELLS = 20_000_000


def read_sheet(content: bytes, file: str, sheet: str | None) -> tuple[list[Row], Layout]:
    """The named sheet, or the only one that holds a table."""
    try:
        _refuse_too_large(content, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        if sheet is not None:
            names = [names[find_name(sheet, names, file, among="its sheets")]]
        sheets = {name: _rows(book, name, file) for name in names}
    except CalamineError:
        mend = "Save it again as .xlsx or .csv, without a password; unpack a zip archive first."
        raise InputError("this is no workbook that can be read.", file=file, mend=mend) from None
    layouts = {name: find_layout(rows[:HEAD_LINES], "") for name, rows in sheets.items()}
    tables = {name: layout for name, layout in layouts.items() if layout}
    if len(tables) > 1:
        # A sheet of notes may hold a stray number or two.
        tables = {
            name: layout
            for name, layout in tables.items()
            if sum(map(layout.is_data, sheets[name][:HEAD_LINES])) > 2
        } or tables
    if not tables:
        raise no_table(file, empty=not any(sheets.values()))
    if len(tables) > 1:
        cause = f"several sheets hold a table: {listed(list(tables))}."
        raise InputError(cause, file=file, mend="Choose one with --sheet NAME.")
    name, layout = tables.popitem()
    return sheets[name], layout


def _refuse_too_large(content: bytes, file: str) -> None:
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_WORKBOOK:
            cause = f"unpacked, the workbook passes the limit of {LARGEST_WORKBOOK // 10**6} MB."
            raise LimitError(cause, file=file, mend="Save the sheet as CSV.")


def _rows(book: CalamineWorkbook, name: str, file: str) -> list[Row]:
    sheet = book.get_sheet_by_name(name)
    if (sheet.total_height + 1) * (sheet.total_width + 1) > MOST_CELLS:
        cause = f"sheet {name} passes the limit of {MOST_CELLS:,} cells."
        raise LimitError(cause, file=file, mend="Save the sheet as CSV.")
    return [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell).replace("\n", " ")
    text = repr(cell).removesuffix(".0")
    # A fourth decimal keeps 1.234 from being taken for a thousand and more.
    return text + "0" if text[-4:-3] == "." and "e" not in text else text
