"""What a column's name, or a file's title, says that it holds."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from graduation.errors import InputError
from graduation.tables.printable import listed, quoted

Role = Literal[
    "remark", "rate", "exposure", "events", "age", "population", "month", "quarter", "time", "sex",
    "value", "x", "weights", "place",
]  # fmt: skip

# The first match wins, so "births per woman" is a rate and "person-years" is no time. Names are
# folded to plain letters first. "population" is exposure only where it holds numbers.
_ROLE_WORDS: dict[Role, str] = {
    "remark": r"flags?|notes?|comments?|remarks?|status|footnotes?|openinterval|dataflow"
    r"|last update|^(se|sd|std|stderr|lower|upper|unnamed \d+|index|row)$",
    "rate": r"rates?|asfr|frate|^n?[mqf]x$|per \d+|per (woman|thousand|mille)|\w*(kvot|rater)"
    r"|frukt(samhet|barhet)\w*|^(mortality|fertility|fertilitet\w*|taux|tasa)$",
    "exposure": r"expos\w*|expo|(person|woman|women) ?years?|pyrs?|py|at risk|risktid|^ex$",
    "events": r"births|deaths|events|cases|claims|fodda|fodte|f[oe]dsler|dod[ae]|geburten"
    r"|lebendgeborene|gestorbene|naissances|deces|syntyneet|kuolleet|levendefodte"
    r"|^(birth|death|event|born|dx)$",
    "age": r"ages?|age(group|grp)|alder\w*|aldur|alter\w*|ika|edad|eta|leeftijd|wiek",
    "population": r"population|pop|women|persons|\w*folkmangd|\w*folkemengde|\w*folketal"
    r"|befolkning|bevolkerung|kvinnor|kvinner",
    "month": r"months?|manad|maned|monat|mois|kuukausi",
    "quarter": r"quarters?|kvartal|quartal",
    "time": r"years?|yr|a?ar|vuosi|jahr|annee|ano|time|tid|period|date|datum|dato|day|week"
    r"|cohort|kohort|^t$",
    "sex": r"sex|gender|kj?on|kyn|geschlecht|sexe|sukupuoli",
    "value": r"values?|observed|^y$",
    "x": r"^x$",
    "weights": r"weights?|^w$",
    "place": r"geo|region|county|country|municipality|area|district|state|kommune?|lan|fylke|code"
    r"|group|schedule|series",
}
_ROLE_PATTERNS = {role: re.compile(rf"\b(?:{words})\b") for role, words in _ROLE_WORDS.items()}

_SEXES = {
    "female": "female females woman women f kvinnor kvinner kvinder konur naiset frauen weiblich",
    "male": "male males man men m menn maend karlar miehet manner mannlich",
}
_TOTAL = re.compile(
    r"(grand |sub ?)?(totals?|totalt|tot|sum|summa|summe|i ?alt|alls|samtliga|insgesamt|gesamt"
    r"|yhteensa|ensemble|tfr|both( sexes)?|all( ages| years)?|alle( aldre)?|alla)( .*)?"
)
_UNKNOWN = re.compile(r"(age )?(unk|unknown|not stated|unspecified|okand|ukjent|uoplyst)( age)?")
_PER = re.compile(r"\b(?:per|pr|pour|je) (1(?: ?0){2,6}|thousand|mille)\b")
_PLAIN_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ð": "d", "þ": "th", "‰": " per 1000 "})


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Lower-case words without accents or punctuation: "Mother's Ålder" is "mother s alder"."""
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_PLAIN_LETTERS))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def role_of(name: str) -> Role | None:
    words = folded(name)
    return next((role for role, pattern in _ROLE_PATTERNS.items() if pattern.search(words)), None)


def measure_in(title: str) -> Role | None:
    """What a title such as "Deaths by age and year" says is counted: the part before "by"."""
    subject = re.split(r"\b(?:by|efter|etter|nach)\b", folded(title))[0]
    measures: tuple[Role, ...] = ("rate", "exposure", "events", "population")
    return next((role for role in measures if _ROLE_PATTERNS[role].search(subject)), None)


def sex_of(label: str) -> str | None:
    return next((sex for sex, words in _SEXES.items() if folded(label) in words.split()), None)


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(folded(label)))


def is_unknown(label: str) -> bool:
    return bool(_UNKNOWN.fullmatch(folded(label)))


def stated_base(text: str) -> int | None:
    """1000 for a name or title that says "per 1,000"."""
    match = _PER.search(folded(text))
    if match is None:
        return None
    return 1000 if match[1].isalpha() else int(match[1].replace(" ", ""))


def match_name(wanted: str, names: Sequence[str]) -> list[int]:
    """The columns a user may mean: by exact name, in any case, by meaning, or by number."""
    everyday = {"year": "time", "age": "age", "sex": "sex"}.get(wanted.casefold())
    matches = (
        [name == wanted for name in names],
        [name.casefold() == wanted.casefold() for name in names],
        [folded(name) == folded(wanted) != "" for name in names],
        [everyday is not None and role_of(name) == everyday for name in names],
        [str(number) == wanted for number in range(1, len(names) + 1)],
    )
    return [index for index, hit in enumerate(next(filter(any, matches), [])) if hit]


def find_name(wanted: str, names: Sequence[str], file: str, among: str = "its columns") -> int:
    found = match_name(wanted, names)
    if len(found) == 1:
        return found[0]
    if found:
        numbers = " and ".join(str(index + 1) for index in found)
        cause = f"columns {numbers} both answer to {quoted(wanted)}."
        raise InputError(cause, file=file, mend="Give the column's number in place of its name.")
    mend = f"Choose from: {listed(tuple(names), 12)}." if names else "There are none."
    raise InputError(f"there is no {quoted(wanted)} among {among}.", file=file, mend=mend)
