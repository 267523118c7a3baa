"""Events from one table with exposures from another, matched by their labels."""

from dataclasses import replace

import numpy as np

from graduation.arrays import Floats, Ints
from graduation.errors import InputError
from graduation.tables.cells.names import folded
from graduation.tables.printable import counted, listed
from graduation.tables.shape.frame import Frame
from graduation.tables.shape.labels import Labels, group_numbers, label_key, ranks_of


def joined(events: Frame, exposures: Frame, notes: list[str], oldest_together: bool) -> Frame:
    """The first frame, with an exposure in each row that the second has one for.

    With `oldest_together`, events at "100+" get the exposures of all ages from 100 on. That suits
    deaths; births at "49+" are nearly all at 49.
    """
    pairs = [(ours, twin) for ours in events.labels if (twin := _twin(ours, exposures.labels))]
    # Ages match by their first year: the HFD has births at "12-" and exposures at "12".
    x = ranks_of(np.concatenate([events.positions.x, exposures.positions.x]))
    widths = ranks_of(np.concatenate([events.positions.width, exposures.positions.width]))
    series = group_numbers([_shared_codes(*pair) for pair in pairs], len(x))
    keys = group_numbers([series, x, widths], len(x))
    ours, theirs = keys[: len(events)], keys[len(events) :]
    _refuse_repeats(exposures, theirs, [twin for _, twin in pairs])
    by_key = np.full(keys.max() + 1, np.nan)
    by_key[theirs] = exposures.values["y"]
    exposure, matched = by_key[ours], np.isin(ours, theirs)
    at = events.positions
    ends = np.where((at.open_end > 0) & oldest_together, np.inf, at.x + at.width)
    coarse = (~matched & (at.width > 1)) | np.isinf(ends)
    for start, end in np.unique(np.column_stack([at.x, ends])[coarse], axis=0).tolist():
        rows = np.flatnonzero(coarse & (at.x == start) & (ends == end))
        sums = _sums_of_single_ages(exposures, series, start, end)[series[rows]]
        exposure[rows] = np.where(np.isnan(sums), exposure[rows], sums)
        matched[rows] |= ~np.isnan(sums)
    if not matched.any():
        raise _nothing_in_common(events, exposures, pairs)
    if not matched.all():
        lacking, first = counted(int((~matched).sum()), "row"), events.lines[~matched][0]
        notes.append(f"{events.file}: no exposure was found for {lacking} (first on line {first}).")
    notes += [
        f"{exposures.file} has no {labels.column}, so each {labels.column} gets the same exposures."
        for labels in events.labels
        if len(labels.names) > 1 and labels.is_text and labels not in dict(pairs)
    ]
    return replace(events, values=events.values | {"exposure": exposure})


def _sums_of_single_ages(exposures: Frame, series: Ints, start: float, end: float) -> Floats:
    """For each series, the exposure from `start` up to `end`; NaN where an age is lacking."""
    at, count = exposures.positions, int(series.max()) + 1
    inside = (at.x >= start) & (at.x < end) & (at.width == 1)
    theirs = series[-len(exposures) :][inside]
    whole = np.bincount(theirs, minlength=count) >= (end - start if np.isfinite(end) else 1)
    return np.where(whole, np.bincount(theirs, exposures.values["y"][inside], count), np.nan)


def _twin(labels: Labels, others: list[Labels]) -> Labels | None:
    """The other file's column of the same labels: by its name, its meaning or its contents."""
    named = [other for other in others if folded(other.column) == folded(labels.column)]
    alike = [other for other in others if other.role == labels.role in ("time", "sex")]
    if alike and not named and _is_cohort(alike[0]) != _is_cohort(labels):
        cause = f"one file is by {labels.column} and the other by {alike[0].column}."
        raise InputError(cause, mend="Give two files by period, or two by cohort.")
    names = set(labels.names) if labels.is_text else set()
    same = [other for other in others if 2 * len(names.intersection(other.names)) > len(names)]
    return next(iter(named or alike or same), None)


def _is_cohort(labels: Labels) -> bool:
    return "ohort" in folded(labels.column)


def _shared_codes(ours: Labels, theirs: Labels) -> Ints:
    numbers: dict[str, int] = {}

    def codes(labels: Labels) -> Ints:
        keys = (label_key(name, labels.role) for name in labels.names)
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys])[labels.codes]

    return np.concatenate([codes(ours), codes(theirs)])


def _refuse_repeats(exposures: Frame, keys: Ints, shared: list[Labels]) -> None:
    repeated = np.flatnonzero(np.bincount(keys)[keys] > 1)
    if not len(repeated):
        return
    first, second = np.flatnonzero(keys == keys[repeated[0]])[:2]
    differing = [
        labels.column
        for labels in exposures.labels
        if labels not in shared and labels.codes[first] != labels.codes[second]
    ]
    raise InputError(
        "these are two exposures for the same events.",
        file=exposures.file,
        place=f"lines {exposures.lines[first]} and {exposures.lines[second]}",
        mend=f"Choose one with --where {differing[0]}=VALUE." if differing else "Remove one.",
    )


def _nothing_in_common(
    events: Frame, exposures: Frame, pairs: list[tuple[Labels, Labels]]
) -> InputError:
    cause = f"none of its rows has the labels and the age of a row in {exposures.file}."
    for ours, theirs in pairs:
        keys = {label_key(name, theirs.role) for name in theirs.names}
        if not any(label_key(name, ours.role) in keys for name in ours.names):
            cause = (
                f"its {ours.column} is {listed(ours.names, 3)}, but in {exposures.file} it is "
                f"{listed(theirs.names, 3)}."
            )
            mend = f"Give the same labels in both, or --sum-over {theirs.column} for all together."
            return InputError(cause, file=events.file, mend=mend)
    return InputError(cause, file=events.file, mend="Give both with the same labels and ages.")
