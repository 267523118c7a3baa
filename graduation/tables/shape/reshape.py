"""Turning the wide layouts of statistics offices into one value a row."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from graduation.tables.cells.ages import parse_age
from graduation.tables.cells.dates import month_number, parse_date
from graduation.tables.cells.names import is_total, is_unknown, match_name, role_of, sex_of
from graduation.tables.formats.body import refuse_too_large
from graduation.tables.table import Column, Table, as_texts

VALUE = "value"
_YEAR_AMONG_WORDS = re.compile(r"(.*?)[ _]*X?(?<!\d)((?:1[6-9]|2[01])\d\d)(?![\d.,])[ _]*(.*)")

# For each new label column, its label under each of the table's columns that it replaces.
Spread = dict[str, dict[int, str]]


def lengthened(table: Table, named: Sequence[str]) -> Table:
    """The table with years, months, ages or sexes down the rows, unless the user named one."""
    if not table.has_header:
        return table
    table, across = _split_stub(table)
    chosen = {index for name in named if not name.isdigit() or name in table.names
              for index in match_name(name, table.names)}  # fmt: skip
    for find in (_years, _months, _ages, _sexes):
        spread = find(table, across)
        if spread and not chosen & set(next(iter(spread.values()))):
            return _melted(table, spread)
    return table


def _split_stub(table: Table) -> tuple[Table, str]:
    r"""Eurostat heads one column "unit,age,geo\TIME_PERIOD": three labels, and what runs across."""
    stub = table.columns[0]
    down, slash, across = stub.name.partition("\\")
    names = down.split(",")
    parts = [text.split(",") for text in stub.texts.tolist()] if slash else []
    if not parts or any(len(labels) != len(names) for labels in parts):
        return table, ""
    columns = [
        Column(name, as_texts([labels[index] for labels in parts]), stub.codes)
        for index, name in enumerate(names)
    ]
    return replace(table, columns=(*columns, *table.columns[1:])), across


def _years(table: Table, across: str) -> Spread:
    names = dict(enumerate(table.names))
    dates = {i: name for i, name in names.items() if parse_date(name, "dmy")}
    matches = {i: m for i, name in names.items() if (m := _YEAR_AMONG_WORDS.fullmatch(name))}
    matches = {i: m for i, m in matches.items() if table.columns[i].is_numeric or not m[1] + m[3]}
    rest = {i: f"{match[1]} {match[3]}".strip() for i, match in matches.items()}
    if len(dates) > 1:
        return {across or "time": dates}
    if not matches or (len(matches) == 1 and any(rest.values())) or 0 in matches:
        return {}
    spread = {across or "year": {i: match[2] for i, match in matches.items()}}
    if any(rest.values()):
        sexes = all(sex_of(text) or is_total(text) for text in rest.values())
        spread["sex" if sexes else "contents"] = rest
    return spread


def _months(table: Table, across: str) -> Spread:
    months = {
        i: name for i, name in enumerate(table.names) if name.isalpha() and month_number(name)
    }
    return {"month": months} if len(months) == 12 else {}


def _ages(table: Table, across: str) -> Spread:
    if any(column.role == "age" and not parse_age(column.name) for column in table.columns):
        return {}
    ages = {
        index: name
        for index, name in enumerate(table.names)
        if index and (parse_age(name.removeprefix("X")) or is_unknown(name))
    }
    return (
        {across or "age": {i: name.removeprefix("X") for i, name in ages.items()}}
        if len(ages) >= 4
        else {}
    )


def _sexes(table: Table, across: str) -> Spread:
    numeric = {i: column.name for i, column in enumerate(table.columns) if column.is_numeric}
    sexes = {index: name for index, name in numeric.items() if sex_of(name)}
    if len(set(map(sex_of, sexes.values()))) < 2:
        return {}
    return {"sex": sexes | {index: name for index, name in numeric.items() if is_total(name)}}


def _melted(table: Table, spread: Spread) -> Table:
    indexes = list(next(iter(spread.values())))
    wide = [table.columns[index] for index in indexes]
    kept = [
        column
        for index, column in enumerate(table.columns)
        if index not in indexes and not (is_total(column.name) and column.is_numeric)
    ]
    if kept and kept[-1].name.isdigit() and not any(c.role in ("age", "time") for c in kept):
        # The corner of such a table is often left empty.
        kept[-1] = replace(kept[-1], name="year" if spread.keys() & {"age", "month"} else "age")
    refuse_too_large(len(table) * len(wide), len(kept) + len(spread) + 1, table.file)
    which = np.tile(np.arange(len(wide), dtype=np.int32), len(table))
    offsets = np.cumsum([0, *(len(column.texts) for column in wide[:-1])], dtype=np.int32)
    codes = np.column_stack([column.codes for column in wide]) + offsets
    values = Column(VALUE, np.concatenate([column.texts for column in wide]), codes.ravel())
    columns = [replace(column, codes=np.repeat(column.codes, len(wide))) for column in kept]
    columns += [
        Column(name, as_texts(list(labels.values())), which) for name, labels in spread.items()
    ]
    return replace(table, columns=(*columns, values), lines=np.repeat(table.lines, len(wide)))


def split_by_contents(table: Table) -> tuple[Table, Table] | None:
    """The events and the exposures of a table in which a label tells which a row holds."""
    for column in table.columns:
        labels = set(column.texts[column.used()[:1000]].tolist())
        roles = {label: role_of(label) for label in labels}
        events = [label for label, role in roles.items() if role == "events"]
        exposures = [label for label, role in roles.items() if role in ("exposure", "population")]
        if len(events) == len(exposures) == 1:
            others = replace(table, columns=tuple(c for c in table.columns if c is not column))
            first, second = (
                replace(others, title=label).take((column.texts == label)[column.codes])
                for label in (events[0], exposures[0])
            )
            return first, second
    return None


def filled_down(table: Table, notes: list[str]) -> Table:
    """The table with each label repeated, where a sheet prints it only above its first row."""
    columns = list(table.columns)
    for index, column in enumerate(columns[:-2]):
        blank = (column.texts == "")[column.codes]
        is_label = not column.is_numeric or column.role == "time"
        if not is_label or column.role == "remark" or blank[0] or blank.mean() < 0.6:
            break
        source = np.maximum.accumulate(np.where(blank, 0, np.arange(len(table))))
        columns[index] = column.take(source)
        notes.append(f"{table.file}: an empty {column.name} takes the label above it.")
    return replace(table, columns=tuple(columns))
