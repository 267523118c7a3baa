"""The one way in for a caller's arrays and levels."""

import warnings
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from graduation.arrays import Floats
from graduation.errors import InputError


def numbers(name: str, values: ArrayLike | None, *, copy: bool = True) -> Floats:
    """Doubles of our own, with NaN for what is masked or otherwise missing.

    Without `copy` they may be the caller's: for values that are neither kept nor changed.
    """
    if type(values) is np.ndarray and values.dtype == np.float64:
        return values.copy() if copy else values
    try:
        with warnings.catch_warnings(action="error", category=np.exceptions.ComplexWarning):
            return _converted(values)
    except (TypeError, ValueError, OverflowError, np.exceptions.ComplexWarning):
        raise InputError(f"{name} must be a rectangular array of real numbers.") from None


def _converted(values: object) -> Floats:
    if hasattr(values, "iloc"):
        # pandas, whose NA is no float.
        values = values.astype(object).where(values.notna(), None).to_numpy()  # type: ignore[attr-defined]
    rows = values if isinstance(values, list | tuple) else ()
    if any(issubclass(kind, np.ma.MaskedArray) for kind in {type(values), *map(type, rows)}):
        if rows:
            return np.array([_converted(row) for row in rows])
        return np.array(np.ma.filled(np.ma.asarray(values).astype(float), np.nan))
    return np.array(values, dtype=float)


def row(name: str, values: ArrayLike) -> Floats:
    array = numbers(name, values)
    if array.ndim != 1:
        raise InputError(f"{name} must be one row of numbers, not of shape {array.shape}.")
    return array


def normal_quantile(level: float) -> float:
    """How many standard errors an interval of this level reaches to each side."""
    if not 0 < level < 1:
        raise InputError(f"the level must be between 0 and 1, not {level:g}.")
    return -NormalDist().inv_cdf((1 - level) / 2)
