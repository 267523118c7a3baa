"""A table with its cells read: positions, values and labels, before rows become series."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from graduation.arrays import Bools, Floats, Ints
from graduation.errors import InputError
from graduation.tables.cells import numerals
from graduation.tables.cells.names import Role, match_name, stated_base
from graduation.tables.request import Purpose, TableRequest
from graduation.tables.shape.axis import Positions, placed_rows, points, read_positions
from graduation.tables.shape.labels import Labels, read_labels
from graduation.tables.shape.numbers import read_numbers
from graduation.tables.shape.reshape import VALUE
from graduation.tables.shape.roles import Roles, descriptions, find_roles, measure_of
from graduation.tables.table import Codes, Column, Table

_FEW_LABELS = 5000
_MEASURES = ("rate", "events", "exposure", "value", "weights", "remark")


@dataclass(frozen=True)
class Frame:
    """`values` has some of the keys y, events, exposure and weights.

    `measure` is what the file says its values are, and `base` the 1000 of "per 1,000".
    """

    file: str
    positions: Positions
    values: dict[str, Floats]
    labels: list[Labels]
    lines: Codes
    y_name: str
    measure: Role | None
    base: int | None

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Bools | Ints) -> Self:
        old = self.positions
        if old.width.strides == (0,):
            positions = points(old.axis, old.x[rows])
        else:
            positions = Positions(old.axis, old.x[rows], old.width[rows], old.open_end[rows])
        return replace(
            self,
            positions=positions,
            values={name: values[rows] for name, values in self.values.items()},
            labels=[labels.take(rows) for labels in self.labels],
            lines=self.lines[rows],
        )


def read_frame(
    table: Table, request: TableRequest, purpose: Purpose, notes: list[str], alone: bool
) -> Frame:
    roles = find_roles(table, request, purpose, alone)
    placed = placed_rows(table, roles.x, notes)
    if not placed.any():
        mend = "Choose rows with ages or times of their own."
        raise InputError("only totals are left.", file=table.file, mend=mend)
    if not placed.all():
        table, roles = _narrowed(table, roles, placed)
    positions = read_positions(table, roles.x, request.notation, notes, purpose == "fertility")
    values = {
        name: read_numbers(
            table, column, request.notation, notes, counts=_counts(table, column, name)
        )
        for name, column in roles.values.items()
    }
    if not roles.x:
        _note_row_order(table, notes)
    asked = {
        i
        for name in (*(request.by or ()), *request.sum_over)
        for i in match_name(name, table.names)
    }
    labels = [
        read_labels(column)
        for index, column in enumerate(table.columns)
        if index in asked or (column not in (*roles.x, *roles.values.values()) and _labels(column))
    ]
    main = roles.values.get("y") or roles.values["events"]
    measure = measure_of(table, main)
    name = main.name if table.has_header else VALUE
    base = next(filter(None, map(stated_base, (main.name, *descriptions(table)))), None)
    return Frame(table.file, positions, values, labels, table.lines, name, measure, base)


def _narrowed(table: Table, roles: Roles, rows: Bools) -> tuple[Table, Roles]:
    narrowed = table.take(rows)
    new = dict(zip(table.columns, narrowed.columns, strict=True))
    values = {name: new[column] for name, column in roles.values.items()}
    return narrowed, Roles(tuple(new[column] for column in roles.x), values)


def _counts(table: Table, column: Column, name: str) -> bool:
    counted = measure_of(table, column) in ("events", "exposure", "population")
    return counted or name in ("events", "exposure")


def _labels(column: Column) -> bool:
    """Whether a column could tell series apart: text, or whole numbers that recur."""
    if column.role in _MEASURES and (column.is_numeric or column.role == "remark"):
        return False
    naming = column.role in ("sex", "place", "time") and column.distinct <= _FEW_LABELS
    recurs = naming or column.distinct <= max(len(column.codes) // 2, 1)
    whole = all(
        numerals.mark_shown(text.removesuffix(".0")) is None for text in column.sample[:300]
    )
    return recurs and (whole or not column.is_numeric) and any(column.sample)


def _note_row_order(table: Table, notes: list[str]) -> None:
    if len(table.columns) > 1:
        notes.append(f"{table.file}: the rows are taken in the file's order; --x names a column.")
        return
    skips = np.flatnonzero(np.diff(table.lines) > 1)
    if 0 < len(skips) < len(table) / 2:
        notes.append(
            f"{table.file}: empty lines (first line {table.lines[skips[0]] + 1}) are passed over. "
            "Write NA where a value is missing."
        )
