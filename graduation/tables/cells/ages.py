"""Ages and age groups, as statistics offices write them."""

import re
from collections.abc import Callable
from typing import NamedTuple

from graduation.tables.cells.names import folded


class Age(NamedTuple):
    """`open_end` is -1 for "12 and under", +1 for "49 and over"; `first` is the age named."""

    first: float
    width: float = 1
    open_end: int = 0


_UNITS = re.compile(
    r"\b(years?|yrs?|y|old|of|aged?|a?ar|ara|jahren?|ans?|anos?|vuotta|v|alder|from|von|de)\b"
)
_INFANT = re.compile(r"((in|on) )?(1st|first)|a 1|infants?")
_SYMBOLS = (
    (r"(?<=\d)\s*[-–—−]\s*(?=[a-z]?\d)", " to "),
    (r"^\s*(?:[-–—−]|<=|≤)", " le "),
    (r"^\s*(?:>=|≥)|\+|[-–—−]\s*[w∞ω]$", " ge "),
    (r"[-–—−]", " dash "),
    ("<", " lt "),
    (">", " gt "),
    (r"(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])", " "),
)
_FORMS: tuple[tuple[str, Callable[..., Age]], ...] = (
    (r"(\d+)", Age),
    (r"(\d+) (?:to )?(?:bis unter|to under) (\d+)", lambda a, b: Age(a, b - a)),
    (r"(\d+) (?:to|til|till|bis|a) (\d+)", lambda a, b: Age(a, b - a + 1)),
    (r"(?:lt|under|below|less than|unter|younger than) (\d+)", lambda a: Age(a - 1, 1, -(a > 1))),
    (r"(?:le|up to) (\d+)", lambda a: Age(a, 1, -1)),
    (r"(\d+) (?:\w+ )?(?:dash|under|younger|less|below|yngre|derunder)", lambda a: Age(a, 1, -1)),
    (r"(?:gt|over|above|more than|older than) (\d+)", lambda a: Age(a + 1, 1, 1)),
    (r"ge (\d+)", lambda a: Age(a, 1, 1)),
    (
        r"(\d+) (?:\w+ )?(?:ge|over|older|more|above|plus|up|eldre|aldre|eldri|derover|mehr|alter)",
        lambda a: Age(a, 1, 1),
    ),
)
# From this age on, "50-" is the upper end of a table, as Nordic offices write it.
_OLDEST_LOWER_END = 25


def parse_age(text: str) -> Age | None:
    """Read "15 år", "Y15", "15-19", "12-", "110+", "Y_GE50", "In 1st year" and the like."""
    if len(text) > 60:
        return None
    if bounds := re.fullmatch(r"\[(\d+), ?(\d+)\)", text):
        first, end = map(int, bounds.groups())
        return Age(first, end - first) if end > first else None
    if _INFANT.fullmatch(_words(text)):
        return Age(0)
    spelled = text.casefold()
    for symbol, word in _SYMBOLS:
        spelled = re.sub(symbol, word, spelled)
    words = _words(spelled)
    for form, make in _FORMS:
        if match := re.fullmatch(form, words):
            age = make(*map(int, match.groups()))
            if words.endswith("dash") and age.first >= _OLDEST_LOWER_END:
                return Age(age.first, 1, 1)
            return age if age.width >= 1 else None
    return None


def _words(text: str) -> str:
    return " ".join(_UNITS.sub(" ", folded(text)).split())
