"""The Society of Actuaries' tables, as CSV and as XTbML."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from xml.parsers import expat

from graduation.errors import InputError
from graduation.tables.formats.choosing import chosen
from graduation.tables.formats.cube import cube_table
from graduation.tables.table import Table

_MORTALITY = r"(?i)mortality|\bC[SE][OT]\b|life table|annuitant"


@dataclass
class _Part:
    """One table of a file: a select table has an age and a duration, an ultimate one an age."""

    axes: list[str] = field(default_factory=list)
    scaling: str = "0"
    cells: dict[tuple[str, ...], tuple[str, int]] = field(default_factory=dict)


def read_soa_csv(lines: Iterable[str], file: str, sheet: str | None) -> Table:
    said: dict[str, str] = {}
    parts: list[_Part] = []
    across: list[str] = []
    records = csv.reader(lines)
    try:
        for key, *cells in filter(any, records):
            cells = [cell.strip() for cell in cells] or [""]
            if key.startswith("Table #"):
                parts, across = [*parts, _Part()], []
            elif not parts:
                said[key.strip(": ").replace(" ", "")] = cells[0]
            elif key.startswith("Row\\Column"):
                across = list(filter(None, cells))
            elif across:
                for column, cell in zip(across, cells, strict=False):
                    place = (key.strip(), column)[: 1 + (len(across) > 1)]
                    parts[-1].cells[place] = cell, records.line_num
            elif key.startswith("Scaling"):
                parts[-1].scaling = cells[0]
            elif key.endswith("AxisName:"):
                parts[-1].axes = list(filter(None, cells))
    except csv.Error:
        raise _damaged(file, records.line_num) from None
    return _table(said, parts, file, sheet)


class _Handler:
    def __init__(self, file: str) -> None:
        self.said: dict[str, str] = {}
        self.parts: list[_Part] = []
        self._file, self._text = file, ""
        self._places: list[str | None] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._add
        self.parser.EntityDeclHandler = self._refuse_entities

    def _refuse_entities(self, *_: object) -> None:
        raise _damaged(self._file, self.parser.CurrentLineNumber)

    def _add(self, text: str) -> None:
        self._text += text

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._text = ""
        self._places.append(attributes.get("t"))
        if name == "Table":
            self.parts.append(_Part())

    def _end(self, name: str) -> None:
        text = self._text.strip()
        if not self.parts:
            self.said[name] = text
        elif name == "Y":
            place = tuple(each.strip() for each in self._places if each is not None)
            self.parts[-1].cells[place] = text, self.parser.CurrentLineNumber
        elif name == "AxisName":
            self.parts[-1].axes.append(text)
        elif name == "ScalingFactor":
            self.parts[-1].scaling = text
        self._places.pop()


def read_xtbml(content: bytes, file: str, sheet: str | None) -> Table:
    handler = _Handler(file)
    try:
        handler.parser.Parse(content, True)
    except (expat.ExpatError, LookupError):
        raise _damaged(file, handler.parser.CurrentLineNumber) from None
    return _table(handler.said, handler.parts, file, sheet)


def _table(said: dict[str, str], parts: list[_Part], file: str, sheet: str | None) -> Table:
    named = {}
    for number, part in enumerate(parts, start=1):
        kind = "select" if len(next(iter(part.cells), ())) > 1 else "ultimate"
        named[kind if kind not in named else f"{kind} {number}"] = part
    if not named or not all(part.cells for part in parts):
        raise _damaged(file, 1)
    part = named[chosen(list(named), sheet, "part", file)]
    if part.scaling not in ("", "0"):
        cause = f"the table has a scaling factor of {part.scaling}, whose meaning is not settled."
        raise InputError(cause, file=file, mend="Copy its ages and rates to a file of their own.")
    categories = [list(dict.fromkeys(axis)) for axis in zip(*part.cells, strict=False)]
    names = [*part.axes, *["Age", "Duration"][len(part.axes) :]]
    places: list[tuple[str, ...]] = [()]
    for axis in categories:
        places = [(*place, category) for place in places for category in axis]
    values, lines = zip(*(part.cells.get(place, ("", 0)) for place in places), strict=True)
    title = [said.get(key, "") for key in ("ContentType", "TableName")]
    name = "qx" if re.search(_MORTALITY, " ".join(title)) else "rate"
    dimensions = list(zip(names, categories, strict=False))
    return cube_table(file, title, dimensions, values, lines, name)


def _damaged(file: str, line: int) -> InputError:
    cause = "this table of the Society of Actuaries is damaged or incomplete."
    return InputError(cause, file=file, place=f"line {line}", mend="Download it again.")
