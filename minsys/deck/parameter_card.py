"""The parameter card, FORMAT (I2, 2I3, 5I2, 3I3). Its mnemonics go no further than this file."""

import math
import re
from dataclasses import dataclass
from enum import IntEnum

from minsys.deck.cards import Card, Findings, Reading
from minsys.deck.fields import Format, free_words, in_columns, read_field

WIDTH = 27
MOST_AGES = 150
MOST_DATA_SETS = 999
MOST_GROUPS = 500


class DataSource(IntEnum):
    PREVIOUS = 1
    CARDS = 2
    TAPE = 3
    RATES_ONLY = 4
    SELECTED = 5


class Weighting(IntEnum):
    EQUAL = 0
    CHI_SQUARE = 1
    CARDS = 2


class Family(IntEnum):
    USER = 0
    HADWIGER = 1
    GAMMA = 2


@dataclass(frozen=True)
class Field:
    """A field of the card. Its `meaning` is a phrase for each value from the lowest, or one."""

    mnemonic: str
    span: tuple[int, int]
    legal: range
    default: int
    meaning: tuple[str, ...]

    @property
    def form(self) -> Format:
        return Format(self.span[1] - self.span[0])

    def reading(self, value: int) -> Reading:
        phrase = self.meaning[value - self.legal.start if len(self.meaning) > 1 else 0]
        return Reading(self.span, self.mnemonic, value, phrase)


_SOURCES = (
    "the previous data again",
    "rates and exposures on cards",
    "rates and exposures on tape",
    "rates only, on cards",
    "tape, with selection cards",
)
_TRIMMING = ("leave out ages with under 5 events", "keep the age range")
_WEIGHTS = ("least squares", "modified minimum chi-square", "weights from cards")
_CURVES = ("the user's function", "Hadwiger curve", "gamma curve")
_STEPS = ("usual simplex steps", "simplex steps from cards")
FIELDS = {
    field.mnemonic: field
    for field in (
        Field("K2", (0, 2), range(1, 6), 2, _SOURCES),
        Field("NN", (2, 5), range(2, MOST_AGES + 1), 36, ("number of ages",)),
        Field("NA", (5, 8), range(149), 14, ("first age minus one",)),
        Field("KT", (8, 10), range(2), 0, _TRIMMING),
        Field("K3", (10, 12), range(3), 1, _WEIGHTS),
        Field("KL", (12, 14), range(3), 1, _CURVES),
        Field("N", (14, 16), range(1, 10), 4, ("number of parameters",)),
        Field("I2", (16, 18), range(2), 0, _STEPS),
        Field("NK", (18, 21), range(1, MOST_DATA_SETS + 1), 1, ("number of data sets",)),
        Field("IKN", (21, 24), range(1000), 16, ("first age printed",)),
        Field("IKM", (24, 27), range(1000), 44, ("last age printed",)),
    )
}
_FORMS = [field.form for field in FIELDS.values()]


@dataclass(frozen=True)
class ParameterCard:
    """What a parameter card asks for, once illegal and inconsistent values are replaced."""

    source: DataSource
    ages: range
    trim: bool
    weighting: Weighting
    family: Family
    parameter_count: int
    steps_on_cards: bool
    data_sets: int
    printed: range

    def values(self) -> dict[str, int]:
        """The fields of the card that says this."""
        values = (
            *(self.source, len(self.ages), self.ages.start - 1, not self.trim, self.weighting),
            *(self.family, self.parameter_count, self.steps_on_cards, self.data_sets),
            *(self.printed[0], self.printed[-1]),
        )
        return dict(zip(FIELDS, map(int, values), strict=True))

    def readings(self) -> list[Reading]:
        return [FIELDS[mnemonic].reading(value) for mnemonic, value in self.values().items()]

    def punched(self) -> str:
        return in_columns([str(value) for value in self.values().values()], _FORMS)


def resembles_parameter_card(text: str) -> bool:
    return bool(re.match(r"[ 0-9]{14}", text)) and not _resembles_data_card(text)


def _resembles_data_card(text: str) -> bool:
    """Numbers go on well past the last field, and each ends where a data field does."""
    numbers = list(re.finditer(r"\S+", text[:70]))
    return (
        bool(numbers)
        and all(number.end() % 7 == 0 and number[0].isdigit() for number in numbers)
        and (len(numbers) > 2 or numbers[-1].end() > WIDTH)
    )


def read_settings(
    card: Card, previous_has_exposures: bool, findings: Findings
) -> ParameterCard | None:
    """Read a parameter card; None, after an error, if this is some other kind of card."""
    values = _typed_values(card, findings)
    if values is None:
        return None

    def replace(mnemonic: str, value: int, reason: str) -> None:
        cause = f"{reason}, so {mnemonic}={value} is used."
        findings.warning(card.problem(cause, span=FIELDS[mnemonic].span, field=mnemonic))
        values[mnemonic] = value

    for mnemonic, field in FIELDS.items():
        if values[mnemonic] not in field.legal and mnemonic not in ("IKN", "IKM"):
            legal = f"{field.legal[0]}-{field.legal[-1]}"
            blank = "" if card.text[slice(*field.span)].strip() else " (blank)"
            reason = f"{values[mnemonic]}{blank} is outside the legal range {legal}"
            replace(mnemonic, field.default, reason)
    if values["KL"] != Family.USER and values["N"] != 4:
        replace("N", 4, f"the curve has 4 parameters, not {values['N']}")
    source = DataSource(values["K2"])
    exposed = (
        previous_has_exposures if source is DataSource.PREVIOUS else source != DataSource.RATES_ONLY
    )
    if values["K3"] == Weighting.CHI_SQUARE and not exposed:
        replace("K3", 0, "chi-square weights need exposures and these data have none")
    return ParameterCard(
        source=source,
        ages=range(values["NA"] + 1, values["NA"] + values["NN"] + 1),
        trim=values["KT"] == 0,
        weighting=Weighting(values["K3"]),
        family=Family(values["KL"]),
        parameter_count=values["N"],
        steps_on_cards=values["I2"] == 1,
        data_sets=values["NK"],
        printed=_printed_ages(card, values["IKN"], values["IKM"], findings),
    )


def _printed_ages(card: Card, first: int, last: int, findings: Findings) -> range:
    if first == last == 0:
        reason, ages = "no ages to print are given", range(16, 45)
    elif not 0 <= first <= last:
        reason, ages = f"{first} to {last} is no range of ages", range(16, 45)
    elif last - first >= MOST_AGES:
        reason, ages = f"{first} to {last} is more than {MOST_AGES} ages", range(1, 51)
    else:
        return range(first, last + 1)
    cause = f"{reason}, so IKN={ages[0]} and IKM={ages[-1]} are used."
    findings.warning(card.problem(cause, span=(FIELDS["IKN"].span[0], WIDTH), field="IKN, IKM"))
    return ages


def _typed_values(card: Card, findings: Findings) -> dict[str, int] | None:
    should_be = _retyped(card.text)
    if should_be:
        findings.error(
            card.problem(
                "the parameter card is typed with separators, not in its fixed columns.",
                "Use only blanks, and end each number in the last column of its field.",
                span=(0, WIDTH),
                should_be=should_be,
            )
        )
        card = Card(card.file, card.number, should_be)
    typed = _field_values(card.text)
    if _resembles_data_card(card.text) or sum(map(math.isnan, typed)) > 2:
        _refuse(card, typed, findings)
        return None
    if not any(map(math.isnan, typed)):
        should_be = in_columns([f"{value:.0f}" for value in typed], _FORMS)
    values = {}
    for mnemonic, field in FIELDS.items():
        value = read_field(card, field.span[0], field.form, mnemonic, findings, should_be)
        values[mnemonic] = field.default if math.isnan(value) else int(value)
    if card.text[WIDTH : WIDTH + 1].isdigit():
        cause = f"the last field ends in column {WIDTH}, and the digit after it is not read."
        findings.warning(card.problem(cause, span=(WIDTH, WIDTH + 1)))
    return values


def _field_values(text: str) -> list[float]:
    return [field.form.value(text[slice(*field.span)]) for field in FIELDS.values()]


def _retyped(text: str) -> str:
    """The card in its columns, if it was typed with separators that change its reading."""
    text = text[:72].rstrip()
    words = free_words(text)
    if re.search(r"[,;\t]", text[:WIDTH]):
        if "," in text:
            # Two commas in a row stand for a blank field.
            words = free_words(re.sub(r"(^|,)\s*(?=,)", r"\g<1>0", text))
        return in_columns(words, _FORMS)
    should_be = in_columns(words, _FORMS) if len(words) > 2 else ""
    if not should_be or _field_values(should_be) == _field_values(text):
        return ""
    ragged = any(
        re.search(r"\S ", text[slice(*f.span)].ljust(f.form.width)) for f in FIELDS.values()
    )
    # With blanks of several widths, a short list of words may hide blank fields.
    complete = len(words) == len(FIELDS) or "  " not in text.strip()
    return should_be if ragged and complete and int(words[0]) <= max(DataSource) else ""


def _refuse(card: Card, typed: list[float], findings: Findings) -> None:
    damaged = [
        field for field, value in zip(FIELDS.values(), typed, strict=True) if math.isnan(value)
    ]
    field = damaged[0] if damaged else FIELDS["K2"]
    kind = "looks like a data card" if _resembles_data_card(card.text) else "cannot be read as one"
    mend = (
        "A deck begins with a parameter card, such as ' 2 35 14 0 1 1 4 0  1 15 49'. "
        "If this is a table, use `minsys fit`."
        if card.number == 1
        else "If it belongs to the data before it, check NN and NK on their parameter card."
    )
    cause = f"a parameter card should be here, but this {kind}."
    findings.error(card.problem(cause, mend, span=field.span, field=field.mnemonic))
