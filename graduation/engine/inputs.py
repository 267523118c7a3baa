"""The one way in for a caller's arrays and levels."""

from itertools import combinations, product
from numbers import Real
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graduation.arrays import Floats, Ints
from graduation.errors import InputError


def numbers(name: str, values: ArrayLike | None, *, copy: bool = True) -> Floats:
    """Doubles of our own, with NaN for what is masked or otherwise missing.

    Without `copy` they may be the caller's: for values that are neither kept nor changed.
    """
    if type(values) is np.ndarray and values.dtype == np.float64:
        return values.copy() if copy else values
    try:
        return _converted(values)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a rectangular array of real numbers.") from None


def _converted(values: object) -> Floats:
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.nan, _converted(np.ma.filled(values, 0)))
    rows = values if isinstance(values, list | tuple) else ()
    if any(issubclass(kind, np.ma.MaskedArray) for kind in set(map(type, rows))):
        return np.array([_converted(row) for row in rows])
    array = np.asarray(values)
    if array.dtype == object:
        return np.array([_cell(cell) for cell in array.flat], dtype=float).reshape(array.shape)
    if array.dtype.kind in "mM":
        return np.where(np.isnat(array), np.nan, array.astype(float))
    if array.dtype.kind not in "biuf":
        raise TypeError
    return array.astype(float)


def _cell(cell: Any) -> float:
    if isinstance(cell, str | bytes | np.complexfloating):
        raise TypeError
    return np.nan if _is_missing(cell) else float(cell)


def _is_missing(cell: object) -> bool:
    # pandas is never imported, so its NA is known by name.
    return cell is None or cell is np.ma.masked or type(cell).__name__ == "NAType" or cell != cell


def refuse_other_orders(*arrays: object) -> None:
    """pandas pairs values by their labels, and we by their places, so the two must agree."""
    axes = [getattr(array, "axes", ()) for array in arrays]
    for ours, theirs in combinations(axes, 2):
        for one, other in product(ours, theirs):
            if len(one) == len(other) and not one.equals(other) and set(one) == set(other):
                cause = "two pandas objects have the same labels in different orders."
                raise InputError(cause, mend="Bring them into one order, as with sort_index().")


def row(name: str, values: ArrayLike) -> Floats:
    array = numbers(name, values)
    if array.ndim != 1:
        raise InputError(f"{name} must be one row of numbers, not of shape {array.shape}.")
    return array


def label_numbers(name: str, labels: ArrayLike) -> Ints:
    """0, 1, ... for a row of labels, in their sorted order. None may be missing."""
    try:
        cells = np.asarray(labels, dtype=object)
        missing = np.ma.is_masked(labels) or any(map(_is_missing, cells.flat))
        if not missing and cells.ndim == 1:
            return np.unique(np.asarray(labels), return_inverse=True)[1]
    except (TypeError, ValueError):
        missing = False
    if missing:
        raise InputError(f"some of {name} are missing.", mend="Give every one.")
    raise InputError(f"{name} must be one row of numbers or of texts.")


def normal_quantile(level: float) -> float:
    """How many standard errors an interval of this level reaches to each side."""
    if not isinstance(level, Real | np.ndarray) or np.ndim(level):
        raise InputError(f"the level must be a number, not {level!r}.")
    if not 0 < level < 1:
        raise InputError(f"the level must be between 0 and 1, not {level:g}.")
    return -NormalDist().inv_cdf((1 - level) / 2)
