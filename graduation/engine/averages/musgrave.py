"""The end weights of the X-11 seasonal adjustment program."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from graduation.arrays import Floats
from graduation.engine.averages.mains import exact_main
from graduation.engine.averages.weights import Weights, rounded_floats
from graduation.errors import InputError


def musgrave_weights(
    main: Sequence[Fraction | float] | Floats, *, ratio: float | None = None
) -> Weights:
    """A symmetric average with Musgrave's (1964) tails, the end weights of X-11.

    They give the least expected revision when the series is a straight line plus noise, and are
    exact only for constants.

    Parameters
    ----------
    main : sequence (2a + 1,)
        The symmetric main average.
    ratio : float, optional
        X-11's I/C, the mean absolute change of the noise over that of the trend; by default X-11's
        own for Henderson's average of this length.

    Returns
    -------
    Weights

    Examples
    --------
    >>> graduation.musgrave_weights(graduation.henderson(13)).table[:3, 0].round(3)
    array([0.421, 0.353, 0.244])
    """
    if len(main) < 3 or len(main) % 2 == 0:
        raise InputError(f"the main average needs an odd number of terms, not {len(main)}.")
    a = len(main) // 2
    symmetric = np.array(exact_main(main, a), dtype=float)
    ratio = _x11_ratio(len(main)) if ratio is None else ratio
    if not ratio >= 0:
        raise InputError(f"the I/C ratio must be zero or more, not {ratio}.")
    noise_to_slope = math.pi / 4 * ratio * ratio
    table = np.zeros((2 * a + 1, a + 1))
    table[:, a] = symmetric
    for t in range(a):
        kept, lost = symmetric[a - t :], symmetric[: a - t]
        x = np.arange(t - a, len(kept)) - (len(kept) - 1) / 2
        x_lost, x_kept = x[: a - t], x[a - t :]
        slope = (lost @ x_lost) / (noise_to_slope + x_kept @ x_kept)
        table[: len(kept), t] = kept + lost.sum() / len(kept) + slope * x_kept
    return Weights(table, rounded_floats(table), degree=0, certified=False)


def _x11_ratio(terms: int) -> float:
    if terms <= 5:
        return 0.001
    return {9: 1.0, 11: 3.5, 13: 3.5}.get(terms, 4.5)
