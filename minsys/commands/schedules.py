"""A table's series as the arrays that the fitting engine takes."""

import numpy as np

from graduation.arrays import Floats, Ints
from graduation.engine.fitting import Schedules
from graduation.errors import InputError, LimitError
from graduation.tables.series import SeriesSet
from graduation.tables.shape.labels import group_numbers, ranks_of

MOST_CELLS = 40_000_000


def as_schedules(found: SeriesSet, age_offset: float = 0.0) -> Schedules:
    """One row for each series, and one column for each age or age group that any of them has."""
    rows = found.rows
    ages, widths = rows.x, rows.width
    cell = group_numbers([ranks_of(ages), ranks_of(widths)], len(ages))
    shape = (len(found), int(cell.max()) + 1)
    if shape[0] * shape[1] > MOST_CELLS:
        cause = f"schedules times different ages pass the limit of {MOST_CELLS:,}."
        raise LimitError(cause, file=found.file, mend="Fit a part at a time with --where.")
    series = np.repeat(np.arange(len(found)), np.diff(found.starts))
    cell_ages, cell_widths = np.empty((2, shape[1]))
    cell_ages[cell], cell_widths[cell] = ages + age_offset, widths

    def table(values: Floats | None) -> Floats | None:
        if values is None:
            return None
        cells = np.full(shape, np.nan)
        cells[series, cell] = values
        # A negative number is what makes the engine refuse a schedule.
        cells[list(found.faults)] = -1
        return cells

    rates = table(rows.y) if rows.events is None else None
    events, exposure = table(rows.events), table(rows.exposure)
    try:
        return Schedules.of(cell_ages, rates, events=events, exposure=exposure, widths=cell_widths)
    except InputError as error:
        raise error.at(found.file) from None


def pools_of(found: SeriesSet, column: str) -> Ints:
    """A number for each series, shared by those that differ only in the named column."""
    place = found.by_index(column)
    numbers: dict[tuple[str, ...], int] = {}
    others = (labels[:place] + labels[place + 1 :] for labels in found.labels)
    return np.array([numbers.setdefault(labels, len(numbers)) for labels in others])
