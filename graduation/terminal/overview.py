"""Many series at a glance: a line each, their tally, and their summary as a table."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from graduation.tables.printable import counted
from graduation.tables.series import group_title
from graduation.terminal.each_series import Failure
from graduation.terminal.presentation import CsvTable, labelled
from graduation.terminal.report import Block, Facts, Grid, Heading, Text, Tone

_MOST_DOUBTS, _LONGEST_DOUBT = 4, 130


@dataclass(frozen=True)
class Entry:
    """A figure, with the `limits` of its interval. A `spare` one gives way on a narrow screen."""

    name: str
    value: float | str | None
    form: str = ""
    limits: Sequence[float] | None = None
    spare: bool = False

    @property
    def text(self) -> str:
        known = isinstance(self.value, str) or (
            self.value is not None and math.isfinite(self.value)
        )
        return format(self.value, self.form) if known else "-"

    @property
    def interval(self) -> str:
        if self.limits is None or not all(map(math.isfinite, self.limits)):
            return "-"
        return (" to " if self.limits[0] < 0 else "-").join(f"{v:{self.form}}" for v in self.limits)


@dataclass(frozen=True)
class Glance:
    group: dict[str, str]
    entries: Sequence[Entry]
    doubts: Sequence[str] = ()
    failed: bool = False

    @classmethod
    def of_failure(cls, failure: Failure) -> Self:
        return cls(failure.group, (), (f"Failed: {failure.error.cause}",), failed=True)


def overview(glances: Sequence[Glance], level: float = 95) -> Grid:
    varied, columns, marks = _varied(glances), _columns(glances), _kinds(glances)
    header, spare = list(varied), list[int]()
    for entry in columns.values():
        names = [entry.name] + [f"{level:g}% interval"] * (entry.limits is not None)
        spare += range(len(header), len(header) + len(names)) if entry.spare else ()
        header += names
    rows = []
    for glance in glances:
        own, row = {e.name: e for e in glance.entries}, [glance.group[name] for name in varied]
        for name, column in columns.items():
            entry = own.get(name, Entry(name, None))
            row += [entry.text] + [entry.interval] * (column.limits is not None)
        numbers = sorted({marks[_kind(text)][0] for text in glance.doubts})
        mark = "! " + ",".join(map(str, numbers)) if numbers else ""
        rows.append([*row, "FAILED" if glance.failed else mark])
    words = [
        i
        for i, name in enumerate(header)
        if isinstance(getattr(columns.get(name), "value", 0), str)
    ]
    left = [*range(len(varied)), *words, len(header)]
    return Grid([*header, "doubts"], rows, len(varied), left, spare=spare[::-1], labels_cut=True)


def heading(glances: Sequence[Glance], noun: str, plural: str = "") -> Heading:
    varied = _varied(glances)
    shared = {name: label for name, label in glances[0].group.items() if name not in varied}
    return Heading(
        ", ".join(filter(None, [counted(len(glances), noun, plural), group_title(shared)]))
    )


def ranges(glances: Sequence[Glance]) -> Iterator[tuple[str, str]]:
    """The lowest and highest of each figure that has an interval."""
    for name, column in _columns(glances).items():
        entries = (e for glance in glances for e in glance.entries if e.name == name)
        values = [e.value for e in entries if isinstance(e.value, float) and math.isfinite(e.value)]
        if values and column.limits is not None:
            yield name, f"from {min(values):{column.form}} to {max(values):{column.form}}"


def legend(glances: Sequence[Glance], brief: bool, marked: bool = True) -> Iterator[Block]:
    """What the marks mean, the commonest first, and the tally."""
    pairs, kinds, varied = [], _kinds(glances), _varied(glances)
    for number, text, having in list(kinds.values())[: _MOST_DOUBTS if brief else None]:
        if brief and len(text) > _LONGEST_DOUBT:
            sentences, stop, _ = text[:_LONGEST_DOUBT].rpartition(". ")
            text = sentences + "." if stop else text[:_LONGEST_DOUBT].rpartition(" ")[0] + "..."
        first = " ".join(having[0].group[name] for name in varied)
        pairs.append(
            (
                f"! {number}" if marked else "!",
                f"{first}{f' and {len(having) - 1:,} more' * (len(having) > 1)}: {text}",
            )
        )
    if len(kinds) > len(pairs):
        pairs.append(("", f"and {counted(len(kinds) - len(pairs), 'rarer doubt')}"))
    if pairs:
        yield Facts(pairs)
    failed = sum(glance.failed for glance in glances)
    doubtful = sum(bool(glance.doubts) for glance in glances) - failed
    tally = f"Of {len(glances):,}, {doubtful:,} doubtful and {failed:,} failed."
    tone: Tone = "bad" if failed else "warning" if doubtful else "good"
    yield Text(f"{tally} --details shows each in full.", tone)


def summary(glances: Sequence[Glance]) -> CsvTable:
    columns, header, rows = _columns(glances), [], []
    for name, column in columns.items():
        ends = ("",) if column.limits is None else ("", "_lower", "_upper")
        header += [name.replace(" ", "_") + end for end in ends]
    for glance in glances:
        own, row = {e.name: e for e in glance.entries}, list[object](glance.group.values())
        for name, column in columns.items():
            entry = own.get(name, Entry(name, None))
            row += [entry.value, *(() if column.limits is None else entry.limits or (None, None))]
        rows.append([*row, " ".join(glance.doubts)])
    return labelled(glances[0].group if glances else (), [*header, "warnings"]), rows


def _varied(glances: Sequence[Glance]) -> list[str]:
    first = glances[0].group
    return [name for name in first if any(each.group[name] != first[name] for each in glances)]


def _columns(glances: Sequence[Glance]) -> dict[str, Entry]:
    return {entry.name: entry for glance in glances for entry in glance.entries}


def _kind(doubt: str) -> str:
    return re.sub(r"\(.*?\)|\d[\d.,]*", "", doubt)


def _kinds(glances: Sequence[Glance]) -> dict[str, tuple[int, str, list[Glance]]]:
    """For each kind of doubt: its number, its first wording, and the series that have it."""
    found: dict[str, tuple[str, list[Glance]]] = {}
    for glance in glances:
        for text in glance.doubts:
            found.setdefault(_kind(text), (text, []))[1].append(glance)
    ranked = sorted(found.items(), key=lambda item: (not item[1][1][0].failed, -len(item[1][1])))
    return {kind: (number, *rest) for number, (kind, rest) in enumerate(ranked, 1)}
