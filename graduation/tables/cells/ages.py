"""Ages and age groups, as statistics offices write them."""

import math
import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from graduation.tables.cells.folding import folded, parted, uncoded
from graduation.tables.cells.names import PER


class Age(NamedTuple):
    """`open_end` is -1 for "12 and under", +1 for "49 and over"; `first` is the age named."""

    first: float
    width: float = 1
    open_end: int = 0


OLDEST = 131
# Eurostat's Y_OPEN, which begins wherever a series' last age ends.
OPEN_CLASS = Age(999, 1, 1)

_UNITS = re.compile(
    r"\b(years?|yrs?|y|old|of|aged?|a?ar|ara|ars|jahr(e|en)?|jahrige|ans?|anos?|ann[io]|jaar|lata?"
    r"|olds|jahrige[nr]|aring[ae]r|arige?|jarigen?|vuotiaat|vuotta|alder|from|von|de|des|da|di)\b"
)
_INFANT = re.compile(r"((in|on) )?(1st|first)|a 1|infants?|(under|less than) one")
_OPEN = re.compile(r"open( ended)?( class| interval| group)?")
_INTERVAL = re.compile(r"([\[(])(-?\d+(?:\.\d+)?), ?(\d+(?:\.\d+)?|[Ii]nf)([\])])")
_SYMBOLS = (
    (r"(?<=\d)\s*v\.?$", ""),
    # The hyphen of 15-year-olds joins words, and opens no group.
    (r"(?<=\w)-(?=[^\W\d_]{2}| (bis|und|to|til|till|og|och) )", " "),
    (r"(?<=\d)(\s*[-–—−]\s*(?=[a-z]?\d)|[_t](?=\d))", " to "),
    (r"^\s*(?:[-–—−]|<=|≤)", " le "),
    (r"^\s*(?:>=|≥)|\+|[-–—−]\s*[w∞ω]$", " ge "),
    (r"[-–—−]", " dash "),
    ("<", " lt "),
    (">", " gt "),
    (r"(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])", " "),
)
_BELOW = "lt|under|below|less than|unter|younger than|moins|menos|menores|meno|jonger dan"
_AT_MOST = "dash|under|younger|less|below|yngre|derunder|junger|moins|menos"
_AT_LEAST = (
    "ge|over|older|more|above|plus|up|eldre|aldre|eldri|derover|mer|mehr|alter|mas|mais|piu|oltre"
    "|ouder|wiecej"
)
_FORMS: tuple[tuple[str, Callable[..., Age]], ...] = (
    (r"(\d+)", Age),
    (r"(\d+) (?:to )?(?:bis unter|to under|to lt|dash lt|tot) (\d+)", lambda a, b: Age(a, b - a)),
    (r"(\d+) (?:to|til|till|bis|a) (\d+)", lambda a, b: Age(a, b - a + 1)),
    (rf"(?:{_BELOW}) (\d+)", lambda a: Age(a - 1, 1, -(a > 1))),
    (r"(?:le|up to|fino a|bis) (\d+)", lambda a: Age(a, 1, -1)),
    (rf"(\d+) (?:[^\W\d]+ )?(?:{_AT_MOST})", lambda a: Age(a, 1, -1)),
    (r"(?:gt|over|above|more than|older than) (\d+)", lambda a: Age(a + 1, 1, 1)),
    (r"ge (\d+)", lambda a: Age(a, 1, 1)),
    (rf"(\d+) (?:[^\W\d]+ )?(?:{_AT_LEAST})", lambda a: Age(a, 1, 1)),
)
# From this age on, "50-" is the upper end of a table, as Nordic offices write it.
_OLDEST_LOWER_END = 25
_LONGEST_PHRASE = 4


@lru_cache(maxsize=4096)
def parse_age(text: str) -> Age | None:
    """Read "15 år", "Y15", "15-19", "12-", "110+", "Y_GE50", "In 1st year" and the like."""
    text = uncoded(text)
    if len(text) > 60:
        return None
    if text.isascii() and text.isdigit():
        return Age(int(text))
    if bounds := _INTERVAL.fullmatch(text):
        return _interval(*bounds.groups())
    if _INFANT.fullmatch(_words(text)):
        return Age(0)
    if _OPEN.fullmatch(_words(text)):
        return OPEN_CLASS
    spelled = text.casefold()
    if not re.search(r"\d", spelled):
        return None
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


def _interval(opening: str, low: str, high: str, closing: str) -> Age | None:
    """The whole ages in [15, 20) or (14.0, 19.0], as pandas and R label their cuts."""
    first = math.ceil(float(low)) if opening == "[" else math.floor(float(low)) + 1
    if high.lower() == "inf":
        return Age(first, 1, 1)
    end = math.ceil(float(high)) if closing == ")" else math.floor(float(high)) + 1
    return Age(first, end - first) if end > first >= 0 else None


def _words(text: str) -> str:
    return " ".join(_UNITS.sub(" ", folded(text)).split())


def is_regrouping(text: str) -> bool:
    """Statistics Sweden repeats an open group for each grouping: 45+5, 45+10, -145, -1410."""
    return bool(re.fullmatch(r"(\d+\+|-1[45])(5|10)", text))


@lru_cache(maxsize=4096)
def age_within(text: str) -> tuple[str, str] | None:
    """The age in "Fertility rate, females 15 to 19 years", and the words around it."""
    if parse_age(text):
        return text, ""
    spaced = re.sub(r"(?<!\d)_|_(?!\d)|[(),:;\[\]](?!\d{3})", " ", parted(text[:200]))
    base = re.search(rf"\b{PER}".replace(" ?0", "[ ,.]?0"), spaced, re.IGNORECASE)
    words = (spaced.replace(base[0], "") if base else spaced).split()
    numbered = [index for index, word in enumerate(words) if re.search(r"\d", word)]
    if not numbered:
        return None
    first, last = numbered[0], numbered[-1] + 1
    spans = [
        (start, stop)
        for start in range(max(first - _LONGEST_PHRASE, 0), first + 1)
        for stop in range(last, min(last + _LONGEST_PHRASE, len(words)) + 1)
        if parse_age(" ".join(words[start:stop]))
    ]
    if not spans:
        return None
    start, stop = max(spans, key=lambda span: span[1] - span[0])
    rest = [*words[:start], *words[stop:], *([base[0]] if base else [])]
    return " ".join(words[start:stop]), " ".join(rest)


def find_age(text: str) -> Age | None:
    """The age of a label that may say more than that."""
    within = age_within(text)
    return within and parse_age(within[0])


def mentions_age(text: str) -> bool:
    return bool(
        re.search(r"\b(aged?|ages|years?|alder|alter|jahre|ans|anos)\b", folded(parted(text)))
    )


def age_label(age: Age) -> str:
    """The age as it is written in our own tables and messages."""
    last = age.first + age.width - 1
    if age.open_end:
        return f"{age.first:g}+" if age.open_end > 0 else f"<={last:g}"
    return f"{age.first:.12g}" if age.width == 1 else f"{age.first:g}-{last:g}"
