"""Files of bare numbers in rows, such as a matrix or its lower triangle."""

import math
import re

from graduation.errors import InputError, LimitError
from graduation.tables.cells import numerals
from graduation.tables.files.text import display_name, read_lines
from graduation.tables.printable import quoted

_PLAIN = re.compile(r"[0-9.eE+\-]*")


def read_matrix(path: str, most: int = 2000) -> list[list[float]]:
    """The rows, which may differ in length; at most `most` rows and columns.

    Blanks, tabs, semicolons or commas separate. Beside any of the others, a comma between digits
    is a decimal comma. Empty lines, # comments and lines of text above the numbers are skipped.
    """
    file = display_name(path)
    rows: list[list[float]] = []
    lone_commas = decimal_commas = False
    for number, line in enumerate(read_lines(path), start=1):
        text = line.partition("#")[0].replace('"', "").strip(" \t;,")
        texts = re.split(r"\s*[;\t]\s*|,?\s+", text)
        if len(texts) == 1 and "," in text and ";" not in line:
            texts, lone_commas = text.split(","), True
        elif "," in "".join(texts):
            decimal_commas = True
        if not text or (not rows and not all(map(numerals.is_value, texts)) and text[0].isalpha()):
            continue
        if max(len(rows) + 1, len(texts)) > most:
            cause = f"it passes the limit of {most:,} rows and columns."
            raise LimitError(cause, file=file, place=f"line {number}", mend="Use a smaller one.")
        rows.append(_row(texts, file, number))
    if not rows:
        raise InputError("it holds no numbers.", file=file, mend="Write one row a line.")
    if lone_commas and decimal_commas:
        cause = "commas seem to be decimal marks in some lines and separators in others."
        raise InputError(cause, file=file, mend="Write the numbers with decimal points.")
    return rows


def _row(texts: list[str], file: str, line: int) -> list[float]:
    try:
        values = list(map(float, texts)) if _PLAIN.fullmatch("".join(texts)) else []
    except ValueError:
        values = []
    if values and all(map(math.isfinite, values)):
        return values
    values = []
    for place, text in enumerate(texts, start=1):
        value = numerals.lone_number(text)
        if value is None or math.isnan(value):
            cause = f"{quoted(text)} is not a number."
            raise InputError(
                cause, file=file, place=f"line {line}, entry {place}", mend="Correct it."
            )
        values.append(value)
    return values
