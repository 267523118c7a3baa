"""Users' text made safe to show: it must never steer a terminal or a spreadsheet."""

import re

# Control characters, line separators, direction overrides and undecodable bytes of file names.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"\s*[=+\-@]")
_SIGNED_NUMBER = re.compile(r"[+-](\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def printable(text: str) -> str:
    r"""The text with each control character spelled out, as in `\x1b`."""
    if text.isprintable():
        return text
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def quoted(text: str, longest: int = 40) -> str:
    """A user's text in quotes, cut to fit into a message."""
    return f"'{text if len(text) <= longest else text[: longest - 3] + '...'}'"


def listed(texts: list[str] | tuple[str, ...], most: int = 8) -> str:
    """The first few texts with commas between, for a message."""
    first = texts[:most]
    # Labels that differ only towards their ends are not cut there.
    longest = 40 if len(set(map(quoted, first))) == len(set(first)) else 160
    shown = ", ".join(quoted(text, longest)[1:-1] for text in first)
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def counted(count: int, noun: str, plural: str = "") -> str:
    """'1 row', '2 rows'."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def spreadsheet_text(text: str) -> str:
    """The text for a CSV cell, with an apostrophe before what a spreadsheet would evaluate."""
    text = printable(text)
    if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text):
        return "'" + text
    return text
