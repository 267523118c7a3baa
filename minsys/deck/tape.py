"""The tape, FORMAT (2F4.0, 2(150F7.0)): a line for each data set, with two identifiers."""

from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from typing import IO

import numpy as np

from minsys.deck.cards import Card, Findings, Reading
from minsys.deck.data_cards import Schedule, data_run, schedule_from
from minsys.deck.fields import F4_0, F7_0, read_field, realigned
from minsys.deck.parameter_card import MOST_AGES

DATA_START = 8
_PADDED_EXPOSURES = DATA_START + 7 * MOST_AGES


class Tape:
    """Records in order or by their first identifier.

    Records that have passed are kept in `spool`, so that a selection out of order finds its
    record at once, even when the tape comes from a pipe, and memory holds only their places.
    """

    def __init__(self, lines: Iterable[str], file: str, spool: IO[bytes]) -> None:
        self.file = file
        self._lines = enumerate(lines, 1)
        self._spool = spool
        self._ends = array("q", [0])
        self._records_of: defaultdict[float, array[int]] = defaultdict(lambda: array("i"))
        self._position = 0

    @property
    def seen(self) -> int:
        return len(self._ends) - 1

    def next_record(self, findings: Findings) -> Card | None:
        if self._position == self.seen and not self._advance(findings):
            return None
        return self._take(self._position)

    def select(self, identifier: float, findings: Findings) -> Card | None:
        """The next record with this first identifier, going round to the start if need be."""
        matches = self._records_of[identifier]
        while not (matches and matches[-1] >= self._position) and self._advance(findings):
            pass
        if not matches:
            return None
        return self._take(matches[bisect_left(matches, self._position) % len(matches)])

    def _advance(self, findings: Findings) -> bool:
        for number, line in self._lines:
            if not line.strip():
                continue
            record = Card(self.file, number, line.rstrip(), "record")
            identifier = F4_0.value(line[:4])
            if not line[:4].lstrip(" ").isdecimal():
                identifier = read_field(record, 0, F4_0, "first identifier", findings)
            self._records_of[identifier].append(self.seen)
            self._spool.seek(self._ends[-1])
            self._spool.write(f"{number} {record.text}".encode(errors="replace"))
            self._ends.append(self._spool.tell())
            return True
        return False

    def _take(self, index: int) -> Card:
        self._position = index + 1
        self._spool.seek(self._ends[index])
        kept = self._spool.read(self._ends[index + 1] - self._ends[index]).decode()
        number, _, text = kept.partition(" ")
        return Card(self.file, int(number), text, "record")


def read_record(record: Card, ages: range, findings: Findings) -> Schedule:
    """The data set of a record, in which each block may be padded to 150 fields."""
    count, run = len(ages), data_run(ages, exposures=True)
    aligned = realigned(record, [F4_0] * 2 + [F7_0] * run.count, findings)
    if aligned is None:
        return schedule_from(f"Tape record {record.number}", ages, np.full(run.count, np.nan))
    record = aligned
    first = F4_0.value(record.text[:4])
    second = read_field(record, 4, F4_0, "second identifier", findings)
    after_rates = DATA_START + 7 * count
    padded = len(record.text) > _PADDED_EXPOSURES and _is_filler(
        record.text[after_rates:_PADDED_EXPOSURES]
    )
    blocks = (
        (DATA_START, range(count)),
        (_PADDED_EXPOSURES if padded else after_rates, range(count, run.count)),
    )
    rates, exposures = (run.read(record, *block, findings) for block in blocks)
    if findings.explaining:
        readings = [
            Reading((0, 4), "first identifier", first),
            Reading((4, 8), "second identifier", second),
            *run.readings(*blocks[0], rates),
            *run.readings(*blocks[1], exposures),
        ]
        findings.card(record, "tape record", readings)
    _check_length(record, blocks[1][0], rates, findings)
    one, two = (int(value) for value in np.nan_to_num([first, second]))
    title = f"Tape record {record.number}: {one} {two}"
    return schedule_from(title, ages, np.array(rates + exposures), (one, two))


def _is_filler(text: str) -> bool:
    return not text.strip(" 0.")


def _check_length(record: Card, exposures: int, rates: list[float], findings: Findings) -> None:
    """A wrong number of ages would pair the rates with the exposures of other ages."""
    end = exposures + 7 * len(rates)
    *filler, last = record.text[end:].split() or [""]
    sequence_number = len(last) <= 8 and _is_filler("".join(filler))
    reached = max(0, -(-(len(record.text) - exposures) // 7))
    if not sequence_number and not _is_filler(record.text[end:]):
        cause, span = "holds more than", (end, end + 7)
    elif any(rates[reached:]):
        cause, span = "ends before it has given", (len(record.text), len(record.text) + 7)
    else:
        return
    findings.error(
        record.problem(
            f"the record {cause} {len(rates)} rates and {len(rates)} exposures.",
            "NN on the parameter card must be the number of ages on the tape.",
            span=span,
        )
    )
