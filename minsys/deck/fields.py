"""Numbers in fixed columns, read by Fortran's rules except where those would mislead.

In 1974 a blank anywhere in a field was a zero. Here blanks after a number are ignored, with a
warning that gives both readings, and blanks within a number are an error.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from minsys.deck.cards import Card, Findings, visible

_WHOLE = re.compile(r"[+-]?[0-9]+")
# An exponent needs a letter or a sign. Old machines punched a blank for the plus after the letter.
_REAL = re.compile(
    r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:(?:[EDQ] ?|(?=[+-]))([+-]?[0-9]+))?", re.IGNORECASE
)
_SEPARATORS = re.compile(r"[,;\s]+")


@dataclass(frozen=True)
class Format:
    """An edit descriptor: Iw where `decimals` is None, and Fw.d otherwise."""

    width: int
    decimals: int | None = None

    def value(self, text: str) -> float:
        """The number in a field as typed; 0 if it is blank, and NaN if it holds no number."""
        text = text.strip(" ")
        if not text:
            return 0.0
        if self.decimals is None:
            return float(text) if _WHOLE.fullmatch(text) else math.nan
        match = _REAL.fullmatch(text)
        if not match:
            return math.nan
        implied = 0 if "." in text else self.decimals
        return float(f"{match[1]}e{int(match[2] or 0) - implied}")


I4 = Format(4)
F4_0 = Format(4, 0)
F7_0 = Format(7, 0)
F8_3 = Format(8, 3)
LARGEST = 1e30  # well inside the range in which squares and their sums can be formed


def read_field(
    card: Card, start: int, form: Format, name: str, findings: Findings, should_be: str = ""
) -> float:
    """The number that begins in column `start`; NaN, after an error, if there is none."""
    span = (start, start + form.width)
    text = card.text[start : span[1]].ljust(form.width)
    value = form.value(text)
    if not abs(value) <= LARGEST or 0 < abs(value) < 1 / LARGEST:
        cause, mend = _diagnosis(text, form, value)
        findings.error(card.problem(cause, mend, span=span, field=name))
        return math.nan
    old_value = form.value(text.lstrip().replace(" ", "0"))
    if old_value != value:
        cause = (
            f"'{text}' is read as {value:.10g}; in 1974 the blanks after it were zeros, "
            f"which gave {old_value:.10g}."
        )
        mend = f"End the number in column {span[1]}."
        findings.warning(card.problem(cause, mend, span=span, field=name, should_be=should_be))
    if form.decimals and value and "." not in text:
        cause = (
            f"'{text.strip()}' has no decimal point, so its last {form.decimals} digits are "
            f"decimals and it is read as {value:.10g}."
        )
        findings.warning(card.problem(cause, "Punch the point.", span=span, field=name))
    return value


def _diagnosis(text: str, form: Format, value: float) -> tuple[str, str]:
    shown = f"'{visible(text)}'"
    if not math.isnan(value):
        return f"{shown} is out of range.", f"Keep numbers from {1 / LARGEST:g} to {LARGEST:g}."
    if " " in text.strip():
        return (
            f"{shown} has a blank inside it, so the card is probably out of line.",
            f"Give each number its own {form.width} columns, and end it in the last of them.",
        )
    if form.decimals is None:
        return f"{shown} is not a whole number.", "Punch only digits in these columns."
    if "," in text:
        return f"{shown} is not a number.", "The decimal mark is a point, and no commas are used."
    return f"{shown} is not a number.", "Punch only digits, a sign and a point in these columns."


def free_words(text: str) -> list[str]:
    """The words of a card that was typed with separators instead of in columns."""
    return [word for word in _SEPARATORS.split(text) if word]


def in_columns(words: Sequence[str], forms: Sequence[Format]) -> str:
    """The words set right in their fields, or nothing if they are not numbers that fit."""
    pairs = list(zip(words, forms, strict=False))
    fitting = all(
        len(word) <= form.width and math.isfinite(form.value(word)) for word, form in pairs
    )
    if not fitting or len(words) > len(forms):
        return ""
    return "".join(word.rjust(form.width) for word, form in pairs)


def realigned(card: Card, forms: Sequence[Format], findings: Findings) -> Card | None:
    """The card itself; but one with tabs or separating commas is an error, and is set right.

    None stands for such a card that cannot be set right, and so cannot be read.
    """
    width = sum(form.width for form in forms)
    text = card.text[:width]
    tabbed = "\t" in text
    if not tabbed and "," not in text:
        return card
    words = free_words(card.text)
    should_be = in_columns(words, forms)
    if not tabbed and not (should_be and len(words) == len(forms)):
        return card
    start = text.index("\t" if tabbed else ",")
    findings.error(
        card.problem(
            f"the numbers are separated by {'tabs' if tabbed else 'commas'}, not set in columns.",
            f"Use blanks, so that each number ends at the right of its {forms[0].width} columns.",
            span=(start, start + 1),
            should_be=should_be,
        )
    )
    return Card(card.file, card.number, should_be, card.noun) if should_be else None
