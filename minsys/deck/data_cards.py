"""Title, data, weight, step and start cards, and the rates and exposures that tapes share."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from graduation.arrays import Floats
from minsys.deck.cards import CARD_WIDTH, SEQUENCE_START, Card, Findings, Hopper, Reading
from minsys.deck.fields import F7_0, F8_3, Format, read_field, realigned

RATE_SCALE = 1e6
EXPOSURE_SCALE = 10.0
FIELDS_PER_CARD = 10
TITLE_WIDTH = 78
_DIGITS_AND_BLANKS = re.compile(r"[ 0-9]*")


@dataclass(frozen=True)
class Schedule:
    """A data set as it was read, in its natural units."""

    title: str
    ages: range
    rates: Floats
    exposures: Floats | None
    identifiers: tuple[int, int] | None = None


@dataclass(frozen=True)
class FieldRun:
    """A run of numbers in fields of one format. The first `signed` of them may be negative."""

    role: str
    form: Format
    count: int
    name: Callable[[int], str]
    signed: int = 0
    scale: Callable[[int], float] = lambda _: 1.0

    def read(self, card: Card, start: int, numbers: range, findings: Findings) -> list[float]:
        """Read the fields with these numbers from one card, beginning in column `start`."""
        width = self.form.width
        text = card.text[start : start + width * len(numbers)]
        if self.form == F7_0 and (plain := _plain_digits(text, len(numbers))):
            return plain
        values = []
        for place, number in enumerate(numbers):
            column = start + place * width
            values.append(read_field(card, column, self.form, self.name(number), findings))
            if values[-1] < 0 and number >= self.signed:
                findings.error(
                    card.problem(
                        f"{values[-1]:.10g} is negative.",
                        "Punch 0 to leave the age out.",
                        span=(column, column + width),
                        field=self.name(number),
                    )
                )
        return values

    def readings(self, start: int, numbers: range, values: list[float]) -> list[Reading]:
        width = self.form.width
        return [
            Reading(
                (start + place * width, start + (place + 1) * width),
                self.name(number),
                value / self.scale(number),
            )
            for place, (number, value) in enumerate(zip(numbers, values, strict=True))
        ]


def _plain_digits(text: str, count: int) -> list[float] | None:
    """The quick way through data fields that all hold digits set to the right, as most do."""
    if len(text) != 7 * count or " " in text[6::7] or not _DIGITS_AND_BLANKS.fullmatch(text):
        return None
    try:
        return [float(text[column : column + 7]) for column in range(0, len(text), 7)]
    except ValueError:
        return None


def data_run(ages: range, *, exposures: bool, signed_rates: bool = False) -> FieldRun:
    """The rates at these ages, then their exposures."""
    count = len(ages)
    return FieldRun(
        "data card",
        F7_0,
        count * (2 if exposures else 1),
        lambda number: f"{'rate' if number < count else 'exposure'} at age {ages[number % count]}",
        signed=count if signed_rates else 0,
        scale=lambda number: RATE_SCALE if number < count else EXPOSURE_SCALE,
    )


def weight_run(ages: range) -> FieldRun:
    return FieldRun("weight card", F8_3, len(ages), lambda number: f"weight at age {ages[number]}")


def parameter_run(what: str, names: tuple[str, ...]) -> FieldRun:
    count = len(names)
    return FieldRun(
        f"{what} card", F8_3, count, lambda number: f"{what} for {names[number]}", count
    )


def read_cards(hopper: Hopper, run: FieldRun, findings: Findings) -> tuple[Floats, list[Card]]:
    """Read a run of numbers, ten to a card; or weights all on one line, as 30(10F8.3) has them."""
    values: list[float] = []
    cards = []
    ahead = "".join(hopper.peek(1)) if run.form == F8_3 else ""
    one_line = len(ahead) > max(CARD_WIDTH, F8_3.width * (run.count - 1))
    per_card = run.count if one_line else FIELDS_PER_CARD
    for first in range(0, run.count, per_card):
        numbers = range(first, min(first + per_card, run.count))
        typed = hopper.take(
            f"the {run.role} with the {run.name(first)}",
            "Add the missing cards, or correct the parameter card.",
        )
        card = realigned(typed, [run.form] * len(numbers), findings)
        read = run.read(card, 0, numbers, findings) if card else [np.nan] * len(numbers)
        if not typed.text:
            findings.warning(typed.problem(f"this {run.role} is blank, and is read as zeros."))
        findings.card(
            typed, run.role, run.readings(0, numbers, read) if findings.explaining else ()
        )
        if card:
            _check_margin(card, run, len(numbers), findings)
        values += read
        cards.append(typed)
    return np.array(values), cards


def _check_margin(card: Card, run: FieldRun, fields: int, findings: Findings) -> None:
    """Warn of anything after the fields that are read, other than zeros and a sequence number."""
    used = fields * run.form.width
    margin = card.text[used:SEQUENCE_START]
    if margin.strip(" 0.") or (used % 70 == 0 and margin[:1] == "0"):
        cause = f"this {run.role} has more on it than the {fields} fields that are read."
        span = (used, used + len(margin.rstrip()))
        mend = "Check the counts on the parameter card, and the columns of each number."
        findings.warning(card.problem(cause, mend, span=span))
    elif len(card.text) > max(CARD_WIDTH, used):
        cause = f"a card has {CARD_WIDTH} columns, and what follows them is not read."
        findings.warning(card.problem(cause, span=(CARD_WIDTH, len(card.text))))


def read_schedule(hopper: Hopper, ages: range, run: FieldRun, findings: Findings) -> Schedule:
    """Read a title card and the data cards after it."""
    card = hopper.take("a title card", "")
    title = _title(card.text, hopper.next_punched())
    findings.card(card, "title card", [Reading((0, TITLE_WIDTH), "title", title)])
    if re.fullmatch(r"( {0,6}[0-9]{1,7}){10}", card.text[:70]) and " " not in card.text[6:70:7]:
        cause = "this title looks like a data card."
        findings.warning(card.problem(cause, "Every data set begins with a title card."))
    values, cards = read_cards(hopper, run, findings)
    if run.count > len(ages):
        _check_exposures(cards, values, run, findings)
    if values[: len(ages)].any() and np.abs(values[: len(ages)]).max() < 1:
        cause = "all these rates are below one in a million."
        findings.warning(cards[0].problem(cause, "Punch rates times 1000000: 0.1 is 100000."))
    return schedule_from(title, ages, values)


def schedule_from(
    title: str, ages: range, values: Floats, identifiers: tuple[int, int] | None = None
) -> Schedule:
    rates, exposures = values[: len(ages)] / RATE_SCALE, values[len(ages) :] / EXPOSURE_SCALE
    return Schedule(title, ages, rates, exposures if exposures.size else None, identifiers)


def _title(text: str, following: Card | None) -> str:
    """The title runs into the sequence columns, so the next card tells if these are in use."""
    if following and following.text[SEQUENCE_START:].strip():
        # Programs that pad in bytes put the number early when the title has letters such as å.
        early = len(text.encode(errors="replace")) - len(text)
        if len(text) > SEQUENCE_START - early and text[-1].isdigit():
            text = text[: SEQUENCE_START - max(0, min(early, len(following.text) - len(text)))]
    return text[:TITLE_WIDTH].replace("\t", " ").strip()


def _check_exposures(cards: list[Card], values: Floats, run: FieldRun, findings: Findings) -> None:
    """Refuse the two slips that would pair rates with the exposures of other ages."""
    ages = run.count // 2
    card, start = cards[ages // FIELDS_PER_CARD], ages % FIELDS_PER_CARD * 7
    skipped = FIELDS_PER_CARD - ages % FIELDS_PER_CARD
    if start and not card.text[start:70].strip():
        problem = card.problem(
            "the card is blank after the last rate, which makes the first exposures zero.",
            "Exposures start in the very next field, not on a new card; for rates alone use K2=4.",
            span=(start, 70),
            field=run.name(ages),
        )
        if values[: min(skipped, ages)].any():
            findings.error(problem)
            return
        findings.warning(problem)
    end = ((run.count - 1) % FIELDS_PER_CARD + 1) * 7
    if end < 70 and abs(F7_0.value(cards[-1].text[end : end + 7])) > 0:
        findings.error(
            cards[-1].problem(
                f"there are more numbers than {ages} rates and {ages} exposures.",
                "NN must be the number of ages on the cards; to fit fewer, follow with K2=1.",
                span=(end, end + 7),
                field="after the last exposure",
            )
        )
