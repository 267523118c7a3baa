"""The error cells of an .xlsx sheet, which the workbook library gives as empty."""

import re
import zipfile
from html import unescape

_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c\b([^>]*\bt="e"[^>]*)>(?:[^<]|<(?!/(?:\w+:)?c>))*?v>(#[^<]+)<'
)


def error_cells(archive: zipfile.ZipFile, sheet: str) -> dict[tuple[int, int], str]:
    """By row and column, counted from 0."""
    path = _path_of(archive, sheet)
    content = archive.read(path) if path in archive.namelist() else b""
    errors = {}
    for attributes, text in _ERROR_CELL.findall(content) if b't="e"' in content else ():
        if place := re.search(rb'\br="([A-Z]+)(\d+)"', attributes):
            column = sum((letter - 64) * 26**k for k, letter in enumerate(place[1][::-1]))
            errors[int(place[2]) - 1, column - 1] = text.decode(errors="replace")
    return errors


def _path_of(archive: zipfile.ZipFile, sheet: str) -> str:
    def elements(path: str, name: str) -> list[dict[str, str]]:
        text = archive.read(path).decode(errors="replace") if path in archive.namelist() else ""
        tags = re.findall(rf"<(?:\w+:)?{name}\s[^>]*>", text)
        return [{k: unescape(v) for k, v in re.findall(r'(\w+)="([^"]*)"', tag)} for tag in tags]

    ids = {each.get("name"): each.get("id") for each in elements("xl/workbook.xml", "sheet")}
    links = elements("xl/_rels/workbook.xml.rels", "Relationship")
    target = next(
        (each.get("Target", "") for each in links if each.get("Id") == ids.get(sheet)), ""
    )
    return target[1:] if target.startswith("/") else f"xl/{target}"
