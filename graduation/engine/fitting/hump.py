"""Whether the data show enough of a curve that rises and falls to tell its total."""

import numpy as np

from graduation.arrays import Bools, Floats
from graduation.engine.fitting.schedules import Schedules
from graduation.engine.fitting.small_systems import dot

_COMPLETE_SHARE = 0.95
_LEAST_SHARE = 0.3


def judge_hump(
    schedules: Schedules, fitted: Floats, total: Floats, total_se: Floats
) -> tuple[Bools, Bools]:
    """Which schedules are incomplete, and which are too much so to determine their curve."""
    share = dot(np.where(schedules.observed.T, fitted, 0.0), schedules.widths[:, None]) / total
    incomplete = share < _COMPLETE_SHARE
    # A tail alone can be fitted well by curves that differ in everything else.
    unseen = (share < _LEAST_SHARE) | (incomplete & (total_se > 0.5 * total))
    return incomplete, unseen | _lacks_its_peak(schedules)


def _lacks_its_peak(schedules: Schedules) -> Bools:
    """Whether the youngest ages are missing, and the rates fall from the first that is not."""
    observed = schedules.observed
    first = observed.argmax(axis=1)
    return np.asarray(
        (first > 0) & (np.where(observed, schedules.rates, -1).argmax(axis=1) == first)
    )
