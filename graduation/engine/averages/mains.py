"""Main averages that are given rather than optimised, as exact fractions."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce

import numpy as np

from graduation.arrays import Floats
from graduation.engine.inputs import row
from graduation.errors import InputError, LimitError

MAX_WEIGHT = 100

_SPENCER_FACTORS = {
    15: ([-3, 3, 4, 3, -3], [1] * 4, [1] * 4, [1] * 5),
    21: ([-1, 0, 1, 2, 1, 0, -1], [1] * 5, [1] * 5, [1] * 7),
}


def henderson(terms: int) -> tuple[Fraction, ...]:
    """Henderson's (1916) average: exact for cubics, with the least third differences.

    Parameters
    ----------
    terms : int
        Its length: odd, from 3 up.

    Returns
    -------
    tuple of Fraction, `terms` long

    Examples
    --------
    >>> [str(weight) for weight in graduation.henderson(5)]
    ['-21/286', '42/143', '80/143', '42/143', '-21/286']
    """
    if not isinstance(terms, int | np.integer) or terms < 3 or terms % 2 == 0:
        raise InputError(f"Henderson's average has an odd number of terms from 3 up, not {terms}.")
    a = int(terms) // 2
    return _normalised(
        [
            math.prod((a + k) ** 2 - j * j for k in (1, 2, 3))
            * (3 * (a + 2) ** 2 - 16 - 11 * j * j)
            for j in range(-a, a + 1)
        ]
    )


def spencer(terms: int) -> tuple[Fraction, ...]:
    """Spencer's (1904) summation formula, exact for cubics.

    Parameters
    ----------
    terms : int
        15 or 21.

    Returns
    -------
    tuple of Fraction, `terms` long

    Examples
    --------
    >>> [int(320 * weight) for weight in graduation.spencer(15)[:8]]
    [-3, -6, -5, 3, 21, 46, 67, 74]
    """
    if terms not in _SPENCER_FACTORS:
        raise InputError(f"Spencer's averages have 15 or 21 terms, not {terms}.")
    first, *sums = _SPENCER_FACTORS[terms]
    return _normalised(reduce(np.convolve, sums, np.array(first)).tolist())


def exact_main(main: Sequence[Fraction | float] | Floats, a: int) -> tuple[Fraction, ...]:
    """All 2a + 1 weights as fractions, from either all of them or the first a + 1."""
    try:
        given = zip(main, row("the main average", main).tolist(), strict=True)  # type: ignore[arg-type]
        weights = [w if isinstance(w, Fraction) else Fraction(repr(value)) for w, value in given]
    except (TypeError, ValueError, OverflowError):
        raise InputError("the main average must be a list of finite numbers.") from None
    if len(weights) == a + 1:
        weights += weights[-2::-1]
    if len(weights) != 2 * a + 1:
        raise InputError(
            f"the main average has {len(weights)} weights, and a = {a} needs {2 * a + 1}.",
            mend=f"Give them all, or the first {a + 1}.",
        )
    if max(map(abs, weights)) > MAX_WEIGHT:
        raise LimitError(f"a weight of the main average is past the limit of {MAX_WEIGHT}.")
    # Weights computed in floating point are seldom symmetric to the last bit.
    if any(abs(w - mirror) > 1e-12 for w, mirror in zip(weights, weights[::-1], strict=True)):
        raise InputError("the main average is not symmetric about its centre.")
    return tuple(weights[: a + 1] + weights[a - 1 :: -1])


def exact_degree(main: Sequence[Fraction], rounding: Sequence[Fraction] | None = None) -> int:
    """The highest degree that a symmetric average reproduces, or -1 if not even constants.

    Each weight may be off by as much as its entry in `rounding`.
    """
    a = len(main) // 2
    for power in range(0, 2 * a + 1, 2):
        miss = sum(w * (j - a) ** power for j, w in enumerate(main)) - (power == 0)
        if abs(miss) > sum(slack * (j - a) ** power for j, slack in enumerate(rounding or ())):
            return power - 1
    return 2 * a + 1


def _normalised(numerators: list[int]) -> tuple[Fraction, ...]:
    total = sum(numerators)
    return tuple(Fraction(numerator, total) for numerator in numerators)
