"""The FRI and FST files of the 1984 program: their names, writing and reading."""

import re
from decimal import Decimal
from pathlib import Path

import numpy as np

from glid.legacy.smallfiles import find_file, numbered_lines
from graduation.arrays import Floats
from graduation.engine.averages.optimal import MAX_DEGREE
from graduation.engine.averages.properties import first_bias
from graduation.engine.averages.weights import PRINT_SCALE, Weights
from graduation.errors import InputError
from graduation.tables.files.text import display_name

_LONGEST_M = 200  # digits; a file name has at most 255 characters
_NAME = re.compile(r"(?:FRI|FST)(\d)(\d)(\d{2,3})\.", re.IGNORECASE | re.ASCII)
_INTEGER = re.compile(r"[+-]?\d{1,12}", re.ASCII)


def result_name(weights: Weights) -> str:
    """FRI<G><z><2a+1>.<m>, or FST<G><z><2a+1>.KFF for weights that do not depend on m."""
    settings = f"{weights.degree}{weights.z}{2 * weights.a + 1:02d}"
    if weights.m is None:
        return f"FST{settings}.KFF"
    short = weights.m < 10**_LONGEST_M
    return f"FRI{settings}.{weights.m if short else format(Decimal(weights.m), '.6E')}"


def result_lines(weights: Weights, *, main_given: bool) -> list[str]:
    """The table, an empty line, and TRACE unless the main average was given."""
    lines = ["".join(f" {cell:7d}" for cell in row) for row in weights.printed.tolist()]
    lines.append("")
    if weights.printed_trace is not None and not main_given:
        lines.append(f"TRACE={_fortran_e(weights.printed_trace):>15}")
    return lines


def _fortran_e(value: Decimal) -> str:
    """Six digits as in E15.6, where an exponent of three digits displaces the E."""
    exponent = value.adjusted() + 1 if value else 0
    return f"{value.scaleb(-exponent):.6f}{'E' if abs(exponent) < 100 else ''}{exponent:+03d}"


def read_result(name: str | Path) -> Weights:
    """The weights of a stored FRI or FST table, to its five decimals."""
    path = find_file(name)
    try:
        lines = numbered_lines(path)
        if lines and lines[-1][1].lstrip().upper().startswith("TRACE"):
            lines.pop()
        printed = np.array(_rows(lines), dtype=np.int64)
        table = printed / PRINT_SCALE
        _check_shape(table, [number for number, _ in lines])
        degree = _tail_degree(table)
    except InputError as error:
        raise error.at(display_name(path)) from None
    named = _NAME.match(path.name)
    if named and int(named[3]) == len(table):
        return Weights(table, printed, min(degree, int(named[1])), False, int(named[2]))
    return Weights(table, printed, degree, False)


def _damaged(cause: str, place: str = "", excerpt: tuple[str, ...] = ()) -> InputError:
    mend = "Give an FRI or FST file as the dialogue or glid weights writes it."
    return InputError(cause, mend=mend, place=place, excerpt=excerpt)


def _rows(lines: list[tuple[int, str]]) -> list[list[int]]:
    rows: list[list[int]] = []
    for number, line in lines:
        cells = line.split()
        if not all(map(_INTEGER.fullmatch, cells)):
            raise _damaged("this is not a row of whole numbers.", f"line {number}", (line[:80],))
        if rows and len(cells) != len(rows[0]):
            cause = f"this row has {len(cells)} numbers, and the first has {len(rows[0])}."
            raise _damaged(cause, f"line {number}", (line[:80],))
        rows.append([int(cell) for cell in cells])
    if not rows or len(rows[0]) < 2:
        raise _damaged("the file holds no table of weights.")
    if len(rows) != (expected := 2 * len(rows[0]) - 1):
        raise _damaged(
            f"a table of {len(rows[0])} columns has {expected} rows, and this has {len(rows)}.",
            f"line {lines[min(expected, len(rows) - 1)][0]}",
        )
    return rows


def _check_shape(table: Floats, line_numbers: list[int]) -> None:
    a = len(table) // 2
    for j in range(a + 1, 2 * a + 1):
        if table[j, : j - a].any():
            cause = f"the tails that end above this row need zeros in its first {j - a} columns."
            raise _damaged(cause, f"line {line_numbers[j]}")
        if table[j, a] != table[2 * a - j, a]:
            cause = "the main average, in the last column, is not symmetric."
            raise _damaged(cause, f"line {line_numbers[j]}")


def _tail_degree(table: Floats) -> int:
    """The highest degree that every tail reproduces, to the rounding of the file."""
    a = len(table) // 2
    degree = min(a, MAX_DEGREE)
    for t in range(a):
        power, bias = first_bias(table[:, t], t, 0.5001 / PRINT_SCALE)
        if power == 0:
            cause = f"the weights sum to {(1 + bias) * PRINT_SCALE:.0f}, not {PRINT_SCALE}."
            raise _damaged(cause, f"column {t + 1}")
        degree = degree if power is None else min(degree, power - 1)
    return degree
