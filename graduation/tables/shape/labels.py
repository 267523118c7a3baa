"""Columns of labels, and the groups that they form."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from graduation.arrays import Bools, Floats, Ints
from graduation.tables.cells.names import Role, sex_of
from graduation.tables.table import Codes, Column


@dataclass(frozen=True, eq=False)
class Labels:
    """Row i has the label names[codes[i]]. The names are distinct, and in their natural order."""

    column: str
    role: Role | None
    is_text: bool
    names: list[str]
    codes: Codes

    def take(self, rows: Bools | Ints) -> Self:
        return replace(self, codes=self.codes[rows])


def label_key(text: str, role: Role | None) -> str:
    """What two spellings of one label share: "Male " and "males", 2020 and 2020.0."""
    if role == "sex" and (sex := sex_of(text)):
        return sex
    key = " ".join(text.casefold().split())
    if not key.isascii():
        return unicodedata.normalize("NFC", key)
    return key[:-2] if key.endswith((".0", ",0")) and key[:-2].isdigit() else key


def _natural_order(key: str) -> list[tuple[int, str]]:
    return [(int(digits or -1), rest) for digits, rest in re.findall(r"(\d{0,18})(\D*)", key)]


def read_labels(column: Column) -> Labels:
    used, role = column.used(), column.role
    texts = column.texts[used].tolist()
    keys = [label_key(text, role) for text in texts]
    spellings = dict(zip(reversed(keys), reversed(texts), strict=True))
    ranks = {key: rank for rank, key in enumerate(sorted(spellings, key=_natural_order))}
    codes = np.zeros(len(column.texts), dtype=np.int32)
    codes[used] = [ranks[key] for key in keys]
    names = [key if key.isdigit() else spellings[key] for key in ranks]
    return Labels(column.name, role, not column.is_numeric, names, codes[column.codes])


def ranks_of(values: Floats | Ints) -> Ints:
    """Each value's place among the distinct ones."""
    if values.dtype.kind == "i" and len(values) and values.max() <= 4 * len(values):
        return (np.cumsum(np.bincount(values) > 0) - 1)[values]
    return np.searchsorted(np.unique(values), values)


def group_numbers(parts: Sequence[Codes | Ints], rows: int) -> Ints:
    """A number for each combination of codes, from 0 up, in the order of the parts."""
    numbers = np.zeros(rows, dtype=np.int64)
    for codes in parts:
        numbers = ranks_of(numbers * (int(codes.max(initial=0)) + 1) + codes)
    return numbers
