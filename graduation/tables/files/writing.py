"""JSON and CSV at full precision, written as the results come."""

import csv
import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, Protocol

from graduation.tables.printable import spreadsheet_text

_BEYOND_ASCII = re.compile(r"[^\x00-\x7e]+")


class Writer(Protocol):
    def write(self, text: str, /) -> object: ...


def write_json(stream: Writer, value: object) -> None:
    """Write a value; a list or an iterator goes out one item a line, in constant memory.

    NumPy arrays and numbers may appear anywhere in it. NaN and infinities become null.
    """
    if not isinstance(value, list | Iterator):
        stream.write(_json_text(value) + "\n")
        return
    opening = "[\n"
    for item in value:
        stream.write(opening + _json_text(item))
        opening = ",\n"
    stream.write("[]\n" if opening == "[\n" else "\n]\n")


def _json_text(value: object) -> str:
    import orjson

    try:
        text = orjson.dumps(value, default=_unwrapped).decode()
    except TypeError:
        # orjson refuses integers past 64 bits, and file names that are not UTF-8.
        return json.dumps(_plain(value), separators=(",", ":"))
    if text.isascii() and "\x7f" not in text:
        return text
    return _BEYOND_ASCII.sub(lambda match: json.dumps(match[0])[1:-1], text)


def _unwrapped(value: Any) -> object:
    return value.tolist()


def _plain(value: Any) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def write_csv(
    stream: Writer,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    separator: str = ",",
    decimal_comma: bool = False,
) -> None:
    """Write a table. None, NaN and infinities become empty cells; text is never a formula.

    Rows made from `array.tolist()` go out faster than rows of NumPy numbers.
    """
    writer = csv.writer(stream, delimiter=separator, lineterminator="\n")
    writer.writerow(map(spreadsheet_text, header))
    if decimal_comma:
        writer.writerows(map(_with_comma, row) for row in rows)
    else:
        # Finite floats, which most cells are, are spared a call.
        writer.writerows(
            [v if type(v) is float and v - v == 0 else _cell(v) for v in row] for row in rows
        )


def _with_comma(value: object) -> object:
    cell = _cell(value)
    return repr(cell).replace(".", ",") if isinstance(cell, float) else cell


_text_cell = lru_cache(maxsize=4096)(spreadsheet_text)


def _cell(value: Any) -> object:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, str):
        return _text_cell(value)
    if isinstance(value, bool):
        return "true" if value else "false"
    return _cell(value.item()) if hasattr(value, "item") else value
