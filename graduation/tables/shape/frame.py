"""A table with its cells read: positions, values and labels, before rows become series."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self, TypeVar

import numpy as np

from graduation.arrays import Bools, Floats, Ints
from graduation.errors import InputError
from graduation.tables.cells.names import Role
from graduation.tables.cells.statements import Moment, Subject, subject_in
from graduation.tables.series import FinerExposures
from graduation.tables.shape.axis import Positions
from graduation.tables.shape.labels import Labels
from graduation.tables.table import Codes

Statement = TypeVar("Statement")
# Travels among the values of a joined frame: the number by which a row finds its finer exposures.
CELL = "cell"


@dataclass(frozen=True)
class Source:
    """A column of numbers, and what it is said to measure.

    `said` holds all that is said of it, the nearest first: its name, the labels that all rows
    share, the lines of the title, and the file's name.
    """

    file: str
    column: str
    said: tuple[str, ...]
    measure: Role | None
    # The headings of a wide table that the column was gathered from.
    gathered: tuple[str, ...] = ()
    counted_at: Moment | None = None
    # The persons that 1 in the file stands for.
    unit: float = 1
    finer: FinerExposures | None = None

    def states(self, read: Callable[[str], Statement | None]) -> Statement | None:
        return next(filter(None, map(read, self.said)), None)


@dataclass(frozen=True)
class Frame:
    """`values` and `sources` have some of the keys y, events, exposure and weights."""

    file: str
    positions: Positions
    values: dict[str, Floats]
    sources: dict[str, Source]
    labels: list[Labels]
    lines: Codes

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def main(self) -> str:
        """The key of the values that the others only serve."""
        return next(key for key in ("events", "y", "exposure") if key in self.values)

    @property
    def source(self) -> Source:
        return self.sources[self.main]

    @property
    def subject(self) -> Subject | None:
        return self.source.states(subject_in)

    @property
    def holds_counts(self) -> bool:
        """Whether the values may be added up."""
        if "y" not in self.values:
            return True
        return "exposure" not in self.values and self.source.measure != "rate"

    @property
    def rates(self) -> Floats:
        """The values, or the events over the exposure; NaN at zero exposure."""
        if "y" in self.values:
            return self.values["y"]
        events, exposure = self.values["events"], self.values["exposure"]
        with np.errstate(all="ignore"):
            return np.where(exposure != 0, events / exposure, np.nan)

    @property
    def missing(self) -> Bools:
        """The rows that lack their value, or its exposure."""
        return np.isnan(self.values[self.main] + self.values.get("exposure", 0))

    @property
    def has_both_sexes(self) -> bool:
        sexes = self.label_of("sex")
        return sexes is not None and {"female", "male"} <= set(sexes.keys)

    def labelled(self, labels: list[Labels]) -> Self:
        return replace(self, labels=labels)

    def label(self, column: str) -> Labels:
        return next(labels for labels in self.labels if labels.column == column)

    def label_of(self, role: Role) -> Labels | None:
        return next((labels for labels in self.labels if labels.role == role), None)

    def take(self, rows: Bools | Ints) -> Self:
        return replace(
            self,
            positions=self.positions.take(rows),
            values={name: values[rows] for name, values in self.values.items()},
            labels=[labels.take(rows) for labels in self.labels],
            lines=self.lines[rows],
        )

    def keep(self, rows: Bools) -> Self:
        """These rows, and just the labels that they have."""
        if rows.all():
            return self
        kept = self.take(rows)
        return replace(kept, labels=[labels.pruned() for labels in kept.labels])

    def without(self, gone: Labels) -> Self:
        """Without a label column, or any other that says the same."""
        kept = [each for each in self.labels if each is not gone and not each.is_twin_of(gone)]
        return replace(self, labels=kept)

    def with_label(self, old: Labels, new: Labels) -> Self:
        labels = [
            new if each is old else each
            for each in self.labels
            if each is old or not each.is_twin_of(old)
        ]
        return replace(self, labels=labels)

    def only(self, key: str, new_key: str) -> Self:
        """With one of the columns of numbers alone, in a new role."""
        values, sources = {new_key: self.values[key]}, {new_key: self.sources[key]}
        return replace(self, values=values, sources=sources)

    def added_up(self, cells: Ints) -> Self:
        """One row for each number in `cells`, which run from 0 up, with the sums of its rows."""
        firsts = np.zeros(int(cells.max()) + 1, dtype=np.int64)
        firsts[cells[::-1]] = np.arange(len(cells))[::-1]
        sums = {key: np.bincount(cells, v).astype(float) for key, v in self.values.items()}
        return replace(self.take(firsts), values=sums)

    def error(self, row: int, key: str, cause: str, mend: str) -> InputError:
        place = f"line {self.lines[row]}, column {self.sources[key].column}"
        return InputError(cause, file=self.file, place=place, mend=mend)
