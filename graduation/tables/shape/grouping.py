"""Telling a table's series apart, and making sure that no age counts twice in one."""

from dataclasses import replace

import numpy as np

from graduation.arrays import Bools, Floats, Ints
from graduation.errors import InputError
from graduation.tables.cells.names import find_name, is_total, match_name
from graduation.tables.printable import counted
from graduation.tables.shape.frame import Frame
from graduation.tables.shape.labels import Labels, group_numbers, ranks_of
from graduation.tables.table import Codes

_KNOWN_LABELS = ("time", "month", "quarter", "sex", "place", "age")


def named_labels(frame: Frame, names: tuple[str, ...]) -> list[Labels]:
    columns = [labels.column for labels in frame.labels]
    found = (find_name(name, columns, frame.file, among="its columns of labels") for name in names)
    return [frame.labels[index] for index in dict.fromkeys(found)]


def slots(frame: Frame) -> Ints:
    """A number for each distinct x or age group, in rising order."""
    at = frame.positions
    if at.width.strides == (0,):
        return ranks_of(at.x)
    return group_numbers([ranks_of(at.x), ranks_of(at.width), at.open_end + 1], len(frame))


def _count(labels: list[Labels], *slot: Ints) -> int:
    """How many combinations of the labels, and of x if it is given, there are."""
    parts: list[Codes | Ints] = [*(each.codes for each in labels), *slot]
    return int(group_numbers(parts, len(parts[0])).max()) + 1 if parts else 1


def telling_labels(frame: Frame, slot: Ints) -> list[Labels]:
    """The label columns that name the series: not remarks, nor numbers that ride along."""
    chosen = [each for each in frame.labels if each.is_text or each.role in _KNOWN_LABELS]
    cells = _count(chosen, slot)
    for each in sorted(frame.labels, key=lambda labels: len(labels.names)):
        if cells < len(frame) and each not in chosen and _count([*chosen, each], slot) > cells:
            chosen.append(each)
            cells = _count(chosen, slot)
    for each in sorted(
        chosen, key=lambda labels: (labels.role in _KNOWN_LABELS, -len(labels.names))
    ):
        if each.role in ("sex", "place", "population"):
            continue
        others = [other for other in chosen if other is not each]
        # Such a column cuts series into pieces, as one that marks the teenage years would.
        if (
            len(each.names) > 1
            and _count(others, slot) == cells
            and _count(others) < _count(chosen)
        ):
            chosen = others
    return [each for each in frame.labels if each in chosen]


def refuse_repeats(frame: Frame, by: list[Labels], key: Ints) -> None:
    """`key` numbers each pair of series and x, and the rows are sorted by it."""
    repeats = np.flatnonzero(np.diff(key) == 0)
    if not len(repeats):
        return
    row, axis = int(repeats[0]), frame.positions.axis
    slot = slots(frame)
    more = [each for each in telling_labels(frame, slot) if each not in by and len(each.names) > 1]
    mend = "Remove one of the rows, or correct it."
    if more and _count([*by, *more], slot) > _count(by, slot):
        columns = _word(",".join(each.column for each in [*by, *more]))
        example = _word(f"{more[0].column}={more[0].names[more[0].codes[row]]}")
        mend = f"Tell the series apart with --by {columns}, or keep one with --where {example}."
        if frame.values.keys() >= {"events", "exposure"}:
            mend += f" --sum-over {_word(more[0].column)} adds them up."
    first, second = frame.lines[row : row + 2]
    raise InputError(
        f"{axis.name} {axis.label(frame.positions.x[row])} is duplicated: it occurs more than "
        "once in one series.",
        file=frame.file,
        place=f"lines {first} and {second}" if first != second else f"line {first}",
        mend=mend,
    )


def _word(text: str) -> str:
    return f'"{text}"' if " " in text else text


def summed(frame: Frame, over: tuple[str, ...], notes: list[str]) -> Frame:
    """The frame with its counts added up over those of the named columns that it has."""
    columns = [labels.column for labels in frame.labels]
    gone = [frame.labels[index] for name in over for index in match_name(name, columns)]
    if not gone:
        return frame
    if frame.measure == "rate" and "events" not in frame.values:
        mend = "Give events and exposures, or choose one series with --where."
        raise InputError("rates cannot be added up.", file=frame.file, mend=mend)
    parts = np.ones(len(frame), dtype=bool)
    for labels in gone:
        totals = np.array([is_total(name) for name in labels.names])
        if totals.any() and not totals.all():
            notes.append(f"{frame.file}: the totals in {labels.column} are left out of the sums.")
            parts &= ~totals[labels.codes]
    slot = slots(frame)
    telling = telling_labels(frame, slot)
    everything = group_numbers([*(each.codes for each in telling + gone), slot], len(frame))
    order = np.argsort(everything, kind="stable")
    ordered = frame.take(order)
    refuse_repeats(ordered, ordered.labels, everything[order])
    kept = [each for each in telling if each not in gone]
    key = ranks_of(group_numbers([*(each.codes for each in kept), slot], len(frame))[parts])
    firsts = np.flatnonzero(parts)[np.unique(key, return_index=True)[1]]
    sums = {
        name: np.bincount(key, values[parts]).astype(float) for name, values in frame.values.items()
    }
    return replace(replace(frame, labels=kept).take(firsts), values=sums)


def without_overlaps(frame: Frame, series: Ints, present: Bools, notes: list[str]) -> Bools:
    """Which rows to keep where single ages stand beside the groups that hold them.

    The finer rows win where they fill the group; otherwise the group does, if it has a value.
    """
    at = frame.positions
    kept = np.ones(len(frame), dtype=bool)
    if at.width.strides == (0,):
        return kept
    low = np.where(at.open_end < 0, -np.inf, at.x)
    high = np.where(at.open_end > 0, np.inf, at.x + at.width)
    coarse = high - low > 1
    spans = np.unique(np.column_stack([low[coarse], high[coarse]]), axis=0).tolist()
    count = int(series.max()) + 1
    for start, stop in sorted(spans, key=lambda span: min(span[1], 999) - max(span[0], -999)):
        group = (low == start) & (high == stop) & kept
        inside = (low >= start) & (high <= stop) & kept & ~group
        covered = np.bincount(series, np.where(inside & present, at.width, 0), count)
        valued = np.bincount(series, group & present, count) > 0
        filled = covered >= (stop - start if np.isfinite(stop - start) else 1)
        group_wins = (valued & ~filled) | (np.bincount(series, inside, count) == 0)
        kept &= ~np.where(group_wins[series], inside, group)
    if dropped := int((~kept & present).sum()):
        notes.append(
            f"{frame.file}: {counted(dropped, 'row')} left out, so that no age counts both alone "
            "and in a group."
        )
    _refuse_straddling(frame.take(kept), series[kept], low[kept], high[kept])
    return kept


def _refuse_straddling(frame: Frame, series: Ints, low: Floats, high: Floats) -> None:
    grouped = (high - low)[:-1] + (high - low)[1:] > 2
    clashes = np.flatnonzero((np.diff(series) == 0) & (high[:-1] > low[1:]) & grouped)
    if len(clashes):
        raise InputError(
            "these age groups overlap.",
            file=frame.file,
            place="lines {} and {}".format(*frame.lines[clashes[0] : clashes[0] + 2]),
            mend="Give each age to one group, as in 15-19, 20-24.",
        )
