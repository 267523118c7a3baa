"""The cells of a workbook's sheet, as the text that a CSV file would hold."""

import io
import zipfile

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from graduation.errors import InputError, LimitError
from graduation.tables.formats.choosing import chosen
from graduation.tables.formats.layout import HEAD_LINES, Layout, find_layout, no_table
from graduation.tables.formats.rows import Row
from graduation.tables.formats.sheet_errors import error_cells

MOST_CELLS = 20_000_000


def read_sheet(
    content: bytes, packed: zipfile.ZipFile | None, file: str, asked: str | None, notes: list[str]
) -> tuple[str, list[Row], Layout]:
    """The named sheet, or the only visible one that holds a table."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        every = book.sheet_names
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        names = (shown or every) if asked is None else [chosen(every, asked, "sheet", file)]
        sheets = {name: _rows(book, name, file) for name in names}
    except CalamineError:
        mend = "Save it again as .xlsx or .csv, without a password."
        raise InputError("this is no workbook that can be read.", file=file, mend=mend) from None
    layouts = {name: find_layout(rows[:HEAD_LINES], "") for name, rows in sheets.items()}
    sizes = {
        name: sum(map(layout.is_data, sheets[name][:HEAD_LINES])) * len(layout.numeric)
        for name, layout in layouts.items()
        if layout
    }
    if not sizes:
        raise no_table(file, empty=not any(sheets.values()))
    # A sheet of notes may hold a stray number or two.
    tables = [name for name in sizes if sizes[name] > 2 and 20 * sizes[name] > max(sizes.values())]
    name = chosen(tables or list(sizes), None, "sheet", file)
    if asked is None and len(sizes) + len(every) - len(names) > 1:
        notes.append(f"{file}: of its {len(every)} sheets, {name} is read; --sheet names another.")
    rows, layout = sheets[name], layouts[name]
    for (row, column), text in error_cells(packed, name).items() if packed else ():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = text
    assert layout is not None
    return name, rows, layout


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
