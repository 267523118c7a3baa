"""Ends that lie on no smooth curve with their neighbours: infancy, and an open age group."""

import numpy as np

from graduation.arrays import Floats
from graduation.engine.smoothing.observations import Observations

_AGES_COMPARED = 4
_PEAK = 3.0
_SHORTEST = 10


def has_infant_peak(rates: Floats, exposure: Floats | None) -> bool:
    """Whether the first rate stands far above the next few, by more than chance explains."""
    first = rates[: _AGES_COMPARED + 1]
    if len(rates) < _SHORTEST or not first[0] > 0 or np.isnan(first[1:]).all() or (rates < 0).any():
        return False
    if exposure is None:
        return bool(first[0] > _PEAK * np.nanmax(first[1:]))
    from scipy.special import betainc

    years = np.where(np.isnan(first), 0.0, exposure[: len(first)])
    events = np.nan_to_num(first) * years
    later = events[1:].sum()
    chance = betainc(events[0], later + 1, years[0] / years.sum())
    return bool(first[0] > _PEAK * later / years[1:].sum() and chance < 0.05)


def own_errors(series: Observations, log: bool, residual_sd: float | None) -> Floats:
    """The standard error of each observation, taken by itself; of no events, that of one."""
    with np.errstate(all="ignore"):
        if series.events is not None and series.exposure is not None:
            return np.asarray(np.sqrt(np.maximum(series.events, 1)) / series.exposure)
        weights = np.ones(len(series.values)) if series.weights is None else series.weights
        return np.asarray((residual_sd or 0.0) / np.sqrt(weights) * (series.values if log else 1.0))
