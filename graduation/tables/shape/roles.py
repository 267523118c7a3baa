"""Which column is x, and which hold the values: as the user says, or as the names do."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from graduation.errors import InputError
from graduation.tables.cells import numerals
from graduation.tables.cells.ages import parse_age
from graduation.tables.cells.dates import parse_date
from graduation.tables.cells.names import Role, is_total, match_name, measure_in, sex_of
from graduation.tables.formats.delimited import ALL_NUMBERS
from graduation.tables.printable import listed
from graduation.tables.request import Purpose, TableRequest
from graduation.tables.table import Column, Table

_LABEL_ROLES = ("age", "time", "month", "quarter", "sex", "place", "remark", "x", "weights")
_X_ROLES: dict[Purpose, tuple[Role, ...]] = {
    "fertility": ("age", "x"),
    "graduation": ("age", "x", "time", "month", "quarter"),
    "time series": ("time", "month", "quarter", "x", "age"),
    "regression": ("x", "age", "time", "month", "quarter"),
}


@dataclass(frozen=True)
class Roles:
    """`x` holds no column for row order, and two for a year with a month or quarter."""

    x: tuple[Column, ...]
    values: dict[str, Column]


def find_roles(table: Table, request: TableRequest, purpose: Purpose, alone: bool) -> Roles:
    """`alone` is false for one of two files, which holds a single column of values."""
    asked = {name: getattr(request, name) for name in ("y", "events", "exposure", "weights")}
    if request.y == ALL_NUMBERS and not table.has_header:
        asked["y"] = None
    values = {role: _named(table, name) for role, name in asked.items() if name is not None}
    if "y" in values and "events" in values:
        raise InputError("--y and --events exclude each other.", mend="Give one of them.")
    labels = [
        table.columns[index]
        for name in (*(request.by or ()), *request.sum_over)
        for index in match_name(name, table.names)
    ]
    free = [c for c in table.columns if c not in labels and c not in values.values()]
    wants_values = not values.keys() & {"y", "events"}
    x = _named_x(table, request.x) if request.x else _find_x(table, free, purpose, wants_values)
    filters = {table.columns[i] for name, _ in request.where for i in match_name(name, table.names)}
    measures = [c for c in free if c not in x and c not in filters and c.is_numeric]
    counts = alone and purpose in ("fertility", "graduation")
    if wants_values:
        values |= _find_values(table, measures, counts, has_exposure="exposure" in values)
    wants_exposure = "events" in values or (wants_values and counts) or purpose == "fertility"
    if alone and wants_exposure and "exposure" not in values:
        others = [column for column in measures if column not in values.values()]
        if exposure := _exposure(table, others, x):
            values["exposure"] = exposure
    return Roles(x, values)


def _named(table: Table, name: str) -> Column:
    if not table.has_header and len(table.columns) == 1:
        return table.columns[0]
    return table.column(name)


def _named_x(table: Table, name: str) -> tuple[Column, ...]:
    if "," not in name or match_name(name, table.names):
        return (table.column(name),)
    year, _, part = name.partition(",")
    return table.column(year.strip()), table.column(part.strip())


def _find_x(
    table: Table, free: list[Column], purpose: Purpose, wants_values: bool
) -> tuple[Column, ...]:
    for role in _X_ROLES[purpose]:
        found = [column for column in free if column.role == role and _has_digits(column)]
        varied = [column for column in found if column.distinct > 1] or found
        if len(varied) > 1:
            raise _unclear(table, "x", varied, "--x")
        parts = [c for c in free if c.role in ("month", "quarter") and not _holds(c, "dates")]
        if varied and role == "time" and parts and varied[0].is_numeric:
            return varied[0], parts[0]
        if varied:
            return (varied[0],)
    kind = "ages" if purpose == "fertility" else "dates"
    labelled = [column for column in free if _holds(column, kind) or _holds(column, "ages")]
    if labelled:
        return (labelled[0],)
    numeric = [column for column in free if column.is_numeric and column.role != "remark"]
    first = numeric[0] if len(numeric) > wants_values else None
    paired = len(table.columns) == 2 and purpose in ("regression", "fertility")
    # Of many bare columns, the first may as well be every tenth value of one series.
    named = table.has_header or len(table.columns) == 2
    if first and first.role is None and named and (paired or _is_ordered(first)):
        return (first,)
    if purpose == "fertility" or (purpose == "regression" and first):
        what = "the ages" if purpose == "fertility" else "x"
        raise _unclear(table, what, list(table.columns), "--x")
    return ()


def _has_digits(column: Column) -> bool:
    return column.role == "month" or any(map(str.isdigit, "".join(column.sample[:50])))


def _holds(column: Column, kind: str) -> bool:
    texts = [text for text in column.sample[:50] if not is_total(text)]
    if column.is_numeric or column.role in ("place", "remark"):
        return False
    if kind == "dates":
        read = [parse_date(text, "dmy") or parse_date(text, "mdy") for text in texts]
        return 2 * sum(map(bool, read)) > len(texts)
    return 2 * sum(bool(parse_age(text)) for text in texts) > len(texts) > 3


def _is_ordered(column: Column) -> bool:
    """Whether the numbers rise down the column, or fill even steps in any order, as an x does."""
    texts = column.texts[column.codes[:5000]].tolist()
    read = [numerals.to_number(text, "comma" if "," in text else "point") for text in texts]
    numbers = np.array([number for number in read if number is not None])
    steps = np.diff(np.unique(numbers))
    even = len(steps) > 2 and np.mean(np.isclose(steps, steps.min())) > 0.8
    complete = len(numbers) < 1.5 * (len(steps) + 1) or np.mean(np.diff(numbers) > 0) > 0.75
    return bool((even and complete) or (np.diff(numbers) > 0).all())


def _find_values(
    table: Table, measures: list[Column], counts: bool, has_exposure: bool
) -> dict[str, Column]:
    def having(*roles: Role | None) -> list[Column]:
        return [column for column in measures if column.role in roles]

    exposed = has_exposure or bool(having("exposure", "population"))
    if counts and exposed and (events := having("events")):
        if len(events) > 1:
            raise _unclear(table, "the events", events, "--events")
        return {"events": events[0]}
    unlabelled = [column for column in measures if column.role not in _LABEL_ROLES]
    choices = (
        having("rate")
        or having("value")
        or (having("events", None) if counts and exposed else unlabelled)
        or unlabelled
        or having("weights")
    )
    if len(choices) != 1:
        option = "--y, or with --events and --exposure" if counts else "--y"
        raise _unclear(table, "the values", choices or list(table.columns), option)
    if counts and exposed and choices[0].role is None and all(map(_is_whole, choices[0].sample)):
        raise _unclear(table, "the rates or the events", choices, "--y or with --events")
    return {"y": choices[0]}


def _is_whole(text: str) -> bool:
    return text.isdigit() or not numerals.is_number(text)


def _exposure(table: Table, others: list[Column], x: tuple[Column, ...]) -> Column | None:
    found = [column for column in others if column.role == "exposure"]
    # A population's code stays the same from age to age; its size does not.
    found = found or [c for c in others if c.role == "population" and _varies_with(c, x)]
    if len(found) > 1:
        raise _unclear(table, "the exposures", found, "--exposure")
    return found[0] if found else None


def _varies_with(column: Column, x: tuple[Column, ...]) -> bool:
    sizes = [numerals.to_number(text, "point") or 0.0 for text in column.sample]
    few = bool(x) and 3 * column.distinct < x[0].distinct
    return not few or min(sizes) >= 100


def _unclear(table: Table, what: str, columns: list[Column], option: str) -> InputError:
    mend = f"Name the column with {option}: {listed([column.name for column in columns], 12)}."
    if not table.has_header:
        mend = (
            "It has no header, so give columns by number, as in --x 1 --y 2; "
            f"or --y {ALL_NUMBERS} to read every number, line by line, as one series."
        )
    return InputError(f"it is not clear which column holds {what}.", file=table.file, mend=mend)


def descriptions(table: Table) -> list[str]:
    """What the file says of its values: in labels that all rows share, and in its title."""
    shared = [c.text(0) for c in table.columns if not c.is_numeric and c.distinct == 1]
    return [*shared, table.title]


def measure_of(table: Table, column: Column) -> Role | None:
    """What a column of values holds, by its name, else its descriptions, else the file's name."""
    if column.role in ("rate", "events", "exposure", "population"):
        return column.role
    # The HFD glues "RR" to its names, as in birthsRR.txt.
    name = Path(table.file).stem.replace("RR", " ")
    said = [text for text in descriptions(table) if not sex_of(text)]
    return next(filter(None, map(measure_in, (*said, name))), None)
