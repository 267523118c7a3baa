"""Statistics offices' own formats hold a cube: a value for each combination of categories."""

import math
from collections.abc import Sequence

import numpy as np

from graduation.errors import InputError
from graduation.tables.formats.body import ColumnBuilder, refuse_too_large
from graduation.tables.table import Column, Table, as_texts

# A dimension's name, with its categories.
Dimension = tuple[str, Sequence[str]]


def cube_size(dimensions: Sequence[Dimension], file: str) -> int:
    size = math.prod(len(categories) for _, categories in dimensions)
    refuse_too_large(size, len(dimensions) + 1, file)
    if not size or not dimensions:
        raise InputError("the table has no rows.", file=file, mend="Download it again.")
    return size


def cube_table(
    file: str,
    title: Sequence[str],
    dimensions: Sequence[Dimension],
    values: Sequence[str],
    lines: Sequence[int],
    measure: str = "value",
) -> Table:
    """One row for each value; the last dimension changes fastest."""
    size = cube_size(dimensions, file)
    if len(values) != size:
        cause = f"it holds {len(values):,} values, but its categories call for {size:,}."
        raise InputError(cause, file=file, mend="Download it again.")
    places = np.unravel_index(np.arange(size), [len(categories) for _, categories in dimensions])
    columns = [
        Column(
            name.strip(), as_texts([text.strip() for text in categories]), codes.astype(np.int32)
        )
        for (name, categories), codes in zip(dimensions, places, strict=True)
    ]
    builder = ColumnBuilder()
    builder.extend(values)
    numbers = np.asarray(lines, dtype=np.int32)
    said = "\n".join(filter(None, title))
    return Table(file, said, "", True, (*columns, builder.column(measure)), numbers)
