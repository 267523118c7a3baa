"""The table reader that every command uses: files in, series out."""

from dataclasses import replace

import numpy as np

from graduation.arrays import Floats
from graduation.errors import InputError
from graduation.tables.cells.names import match_name
from graduation.tables.formats.delimited import read_table
from graduation.tables.printable import counted
from graduation.tables.request import Progress, Purpose, TableRequest
from graduation.tables.series import Rows, SeriesSet
from graduation.tables.shape import grouping
from graduation.tables.shape.filters import filtered
from graduation.tables.shape.frame import Frame, read_frame
from graduation.tables.shape.joining import joined
from graduation.tables.shape.labels import Labels, group_numbers
from graduation.tables.shape.reshape import filled_down, lengthened, split_by_contents
from graduation.tables.table import Table

_EXPOSURES = ("exposure", "population")
# No population has a fertility rate near the first, nor one per 1,000 outside the second range.
_HIGHEST_RATE = 1.5
_PEAKS_PER_THOUSAND = (35, 700)


class MissingExposureError(InputError):
    """Events came without their exposures."""


def read_series(
    request: TableRequest, purpose: Purpose, advance: Progress = lambda rows: None
) -> SeriesSet:
    """Read one file or two, and return their rows sorted into series."""
    notes: list[str] = []
    frame = _rescaled(_read(request, purpose, notes, advance), request, purpose, notes)
    frame, by, notes_on_groups = _sorted(frame, request, purpose)
    notes += notes_on_groups
    y = _observed(frame)
    series = group_numbers([labels.codes for labels in by], len(frame))
    present = ~np.isnan(frame.values.get("events", y) + frame.values.get("exposure", 0))
    if not present.any():
        mend = "Choose another column, or other rows."
        raise InputError(f"every value of {frame.y_name} is missing.", file=frame.file, mend=mend)
    valued = np.bincount(series, present) > 0
    if not valued.all():
        empty = counted(int((~valued).sum()), "series", "series")
        notes.append(f"{frame.file}: {empty} with no values at all left out.")
    kept = valued[series] & grouping.without_overlaps(frame, series, present, notes)
    if not kept.all():
        frame, y, series = frame.take(kept), y[kept], series[kept]
        by = [labels.take(kept) for labels in by]
    starts = np.concatenate([[0], np.flatnonzero(np.diff(series)) + 1, [len(frame)]])
    names = [[each.names[code] for code in each.codes[starts[:-1]].tolist()] for each in by]
    at, values = frame.positions, frame.values
    events, exposure, weights = map(values.get, ("events", "exposure", "weights"))
    line = frame.lines.astype(np.int64)
    return SeriesSet(
        file=frame.file,
        axis=at.axis,
        y_name="rate" if "events" in values else frame.y_name,
        by=tuple(labels.column for labels in by),
        labels=list(zip(*names, strict=True)) or [()],
        starts=starts,
        rows=Rows(at.x, at.width, at.open_end, y, events, exposure, weights, line),
        notes=tuple(dict.fromkeys(notes)),
    )


def _read(request: TableRequest, purpose: Purpose, notes: list[str], advance: Progress) -> Frame:
    if request.files.count("-") > 1:
        raise InputError("standard input can be read only once.", mend="Name one of the files.")
    named = [name for name in (request.x, request.y, request.events, request.exposure) if name]
    tables = [
        lengthened(filled_down(read_table(path, request, notes, advance), notes), named)
        for path in request.files
    ]
    tables = filtered(tables, request.where)
    for name in (*request.sum_over, *(request.by or ())):
        if not any(match_name(name, table.names) for table in tables):
            tables[0].column(name)
    if len(tables) == 1 and purpose in ("fertility", "graduation") and not request.y:
        tables = list(split_by_contents(tables[0]) or tables)
    if len(tables) == 2:
        return _read_pair(tables, request, purpose, notes)
    frame = read_frame(tables[0], request, purpose, notes, alone=True)
    lone_counts = purpose == "fertility" and frame.measure == "events" and not request.y
    if "exposure" not in frame.values and ("events" in frame.values or lone_counts):
        raise MissingExposureError(
            "it holds events, but no exposures were found.",
            file=frame.file,
            mend="Name their column with --exposure, or give a second file that holds them.",
        )
    if request.sum_over and frame.values.keys() >= {"y", "exposure"}:
        frame = replace(frame, measure="rate")
    return grouping.summed(frame, request.sum_over, notes)


def _read_pair(
    tables: list[Table], request: TableRequest, purpose: Purpose, notes: list[str]
) -> Frame:
    def one(table: Table, column: str | None, strict: bool) -> Frame:
        column = column if column and (strict or match_name(column, table.names)) else None
        part = replace(request, y=column, events=None, exposure=None)
        return read_frame(table, part, purpose, notes, alone=False)

    counts = request.events or request.y
    first = one(tables[0], counts, strict=True)
    second = one(tables[1], request.exposure or counts, strict=bool(request.exposure))
    if first.measure in _EXPOSURES and second.measure not in _EXPOSURES:
        first, second = second, first
    if second.measure in ("events", "rate") and not request.exposure:
        mend = "Give a file of exposures second; --exposure names its column."
        cause = f"the second file must hold exposures, but this seems to hold {second.y_name}."
        raise InputError(cause, file=second.file, mend=mend)
    if request.events or not (request.y or first.measure == "rate"):
        first = replace(first, values={"events": first.values["y"]})
    if first.file != second.file:
        held = "events" if "events" in first.values else "rates"
        notes.append(f"The {held} are from {first.file}, the exposures from {second.file}.")
    first, second = (grouping.summed(each, request.sum_over, notes) for each in (first, second))
    return joined(first, second, notes, oldest_together=purpose != "fertility")


def _rescaled(frame: Frame, request: TableRequest, purpose: Purpose, notes: list[str]) -> Frame:
    """Rates per person, where a command depends on that; other values stay as they are."""
    if "y" not in frame.values:
        return frame
    y, base = frame.values["y"], request.per
    if base is None and (purpose == "fertility" or "exposure" in frame.values):
        base = frame.base or (_evident_base(frame) if purpose == "fertility" else None)
        if base:
            notes.append(
                f"{frame.file}: the rates are taken to be per {base:,} and divided by that; "
                "--per 1 leaves them as they are."
            )
    return replace(frame, values=frame.values | {"y": y / base}) if base else frame


def _evident_base(frame: Frame) -> int | None:
    positive = frame.values["y"][frame.values["y"] > 0]
    peak = float(np.quantile(positive, 0.9)) if len(positive) else 0.0
    if peak < _HIGHEST_RATE:
        return None
    if _PEAKS_PER_THOUSAND[0] < peak < _PEAKS_PER_THOUSAND[1]:
        return 1000
    raise InputError(
        f"{frame.y_name} reaches {positive.max():g}, which is too high for births per woman.",
        file=frame.file,
        mend="Say what the rates are per, as in --per 100 or --per 1000; --per 1 leaves them.",
    )


def _sorted(
    frame: Frame, request: TableRequest, purpose: Purpose
) -> tuple[Frame, list[Labels], list[str]]:
    slot = grouping.slots(frame)
    by = grouping.named_labels(frame, request.by or ())
    unasked = purpose == "fertility" or (purpose != "regression" and request.x is None)
    if unasked and not by:
        by = grouping.telling_labels(frame, slot)
    series = group_numbers([labels.codes for labels in by], len(frame))
    many = int(series.max()) + 1
    notes = []
    if request.by is None and many > 1:
        names = ", ".join(labels.column for labels in by)
        notes.append(f"{frame.file}: grouped by {names} into {many:,} series.")
    key = series * (slot.max() + 1) + slot
    if (np.diff(key) < 0).any():
        order = np.argsort(key, kind="stable")
        places = [frame.labels.index(labels) for labels in by]
        frame, key = frame.take(order), key[order]
        by = [frame.labels[place] for place in places]
    if purpose != "regression":
        grouping.refuse_repeats(frame, by, key)
    return frame, by, notes


def _observed(frame: Frame) -> Floats:
    if "y" in frame.values:
        return frame.values["y"]
    events, exposure = frame.values["events"], frame.values["exposure"]
    with np.errstate(all="ignore"):
        return np.where(exposure != 0, events / exposure, np.nan)
