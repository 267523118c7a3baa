"""The card that FORMAT (13A6, 30(/10F7.0)) passes over when the data fill their last card.

Fortran takes the slash before it finds the list empty. Decks typed since then lack that card, so
it is known by what follows it.
"""

import re
from itertools import takewhile

from minsys.deck.cards import Findings, Hopper
from minsys.deck.data_cards import FIELDS_PER_CARD
from minsys.deck.parameter_card import resembles_parameter_card

_MOST_CARDS = 30
# Up to ten numbers, the first of which ends in column 7.
_DATA = re.compile(r"[ 0-9.+\-EDQedq]{6}[0-9.][ 0-9.+\-EDQedq]{0,63}")


def skip_filler(hopper: Hopper, values: int, title_next: bool, findings: Findings) -> None:
    """After so many values. `title_next` says that another data set follows at once."""
    cards, remainder = divmod(values, FIELDS_PER_CARD)
    if remainder or cards == _MOST_CARDS or not (ahead := hopper.peek(cards + 2)):
        return
    first, *rest = ahead
    holds_no_data = not first[:72].strip(" 0.") or _is_words(first)
    if holds_no_data and (
        _is_before_a_title(first, rest, cards) if title_next else _is_spare(first, rest)
    ):
        findings.card(hopper.take("", ""), "filler, which Fortran passes over", ())


def _is_words(text: str) -> bool:
    return 2 * sum(map(str.isalpha, text[:72])) > len("".join(text[:72].split()))


def _is_before_a_title(first: str, rest: list[str], cards: int) -> bool:
    """Otherwise the card is the title itself, and all its data come straight after it."""
    title, *data = rest or [""]
    if not title:
        return not first and len(list(takewhile(_is_data, data))) == cards
    # A damaged data card must not pass for a title, so after words it has to look like one.
    looks_so = _is_words(title) or len(title) < 20 or not first.strip(" 0.")
    return looks_so and not _is_data(title)


def _is_data(text: str) -> bool:
    return bool(_DATA.fullmatch(text[:70].rstrip()))


def _is_spare(first: str, rest: list[str]) -> bool:
    """Words before data cards are the title of a data set that NK has left out."""
    return not (
        _is_words(first) and rest and _is_data(rest[0]) and not resembles_parameter_card(rest[0])
    )
