"""A table as it was understood, one row for each x, in a form that reads back as the same."""

from collections.abc import Iterator

import numpy as np

from graduation.arrays import Floats
from graduation.tables.cells.ages import Age, age_label
from graduation.tables.series import Rows, SeriesSet

_ROWS_AT_ONCE = 10_000


def tidy_header(found: SeriesSet) -> list[str]:
    x = "age" if found.axis.kind == "age" else "x" if found.axis.kind == "row" else found.axis.name
    return [*found.by, x, *_numbers(found, found.rows)]


def tidy_rows(found: SeriesSet) -> Iterator[tuple[object, ...]]:
    for series in found:
        labels = tuple(series.group.values())
        for start in range(0, len(series.rows.x), _ROWS_AT_ONCE):
            rows = series.rows.take(slice(start, start + _ROWS_AT_ONCE))
            columns = (column.tolist() for column in _numbers(found, rows).values())
            yield from (labels + row for row in zip(_places(found, rows), *columns, strict=True))


def x_range(found: SeriesSet) -> list[object]:
    x = found.rows.x
    return _places(found, found.rows.take(np.array([x.argmin(), x.argmax()])))


def _numbers(found: SeriesSet, rows: Rows) -> dict[str, Floats]:
    # A heading such as "per 1,000" must not outlive the division.
    y = "rate" if found.account.divisor else found.y_name
    y = found.subject or y if found.account.kind == "counts of events" else y
    columns = {
        found.subject or "events": rows.events,
        "exposure": rows.exposure,
        y: rows.y,
        "weight": rows.weights,
    }
    return {name: column for name, column in columns.items() if column is not None}


def _places(found: SeriesSet, rows: Rows) -> list[object]:
    ages = map(Age, rows.x.tolist(), rows.width.tolist(), rows.open_end.tolist())
    return [found.axis.value(age.first) if age[1:] == (1, 0) else age_label(age) for age in ages]
