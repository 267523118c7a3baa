"""Events from one table with exposures from another, matched by their labels."""

from dataclasses import replace

import numpy as np

from graduation.arrays import Ints
from graduation.errors import InputError
from graduation.tables.frame import Frame
from graduation.tables.labels import Labels, group_numbers, label_key, ranks_of
from graduation.tables.names import folded
from graduation.tables.printable import counted, listed


def joined(events: Frame, exposures: Frame, notes: list[str]) -> Frame:
    """The first frame, with an exposure in each row that the second has one for."""
    pairs = [(ours, twin) for ours in events.labels if (twin := _twin(ours, exposures.labels))]
    # Ages match by their first year: the HFD has births at "12-" and exposures at "12".
    x = ranks_of(np.concatenate([events.positions.x, exposures.positions.x]))
    widths = ranks_of(np.concatenate([events.positions.width, exposures.positions.width]))
    series = group_numbers([_shared_codes(*pair) for pair in pairs], len(x))
    keys = group_numbers([series, x, widths], len(x))
    ours, theirs = keys[: len(events)], keys[len(events) :]
    _refuse_repeats(exposures, theirs, [twin for _, twin in pairs])
    source = np.full(keys.max() + 1, -1)
    source[theirs] = np.arange(len(theirs))
    match = source[ours]
    if (match < 0).all():
        raise _nothing_in_common(events, exposures, pairs)
    size = next(iter(exposures.values.values()))
    exposure = np.where(match >= 0, size[match], np.nan)
    if (match < 0).any():
        notes.append(
            f"{events.file}: {exposures.file} has no exposure for "
            f"{counted(int((match < 0).sum()), 'row')} (first on line {events.lines[match < 0][0]})."
        )
    return replace(events, values=events.values | {"exposure": exposure})


def _twin(labels: Labels, others: list[Labels]) -> Labels | None:
    named = [other for other in others if folded(other.column) == folded(labels.column)]
    alike = [other for other in others if other.role == labels.role in ("time", "sex")]
    return next(iter(named or alike), None)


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
