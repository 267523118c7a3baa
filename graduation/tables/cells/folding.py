"""Text reduced to plain words, so that spellings can be compared."""

import re
import unicodedata
from functools import lru_cache

_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "æ": "ae", "ð": "d", "þ": "th", "ł": "l", "‰": " per 1000 "}
)
_WORDS = re.compile(r"[^\W_]+")
_JOINTS = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d_])(?=\d)")


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Lower-case words without accents or punctuation: "Mother's Ålder" is "mother s alder"."""
    letters = text.casefold()
    if "/" in letters:
        letters = re.sub(r"(?<=[a-z ])/ ?(?=1[ ,.]?00)", " per ", letters)
    if not letters.isascii():
        letters = unicodedata.normalize("NFKD", letters.translate(_PLAIN_LETTERS))
        letters = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(_WORDS.findall(letters))


def parted(text: str) -> str:
    """With blanks between words that are run together, as in FemalePopulation or Year1."""
    return _JOINTS.sub(" ", text)


def uncoded(text: str) -> str:
    """The label of a cell that has its code in front, as SDMX writes "Y15T19: 15 to 19"."""
    coded = ":" in text and re.fullmatch(r"[A-Z\d_.+-]+ ?:(?: |(?=.*[^\W\d_]))(.+)", text)
    return coded[1] if coded else text
