"""The years lived in an age group by those who die in it, which tie its rate to its probability."""

from typing import Literal

import numpy as np

from graduation.arrays import Floats

Sex = Literal["female", "male"]

# Andreev and Kingkade (2015), as in the HMD's protocol: the limit of m0, the intercept and slope.
_INFANTS = {
    "female": ((0.01724, 0.14903, -2.05527), (0.06891, 0.04667, 3.88089), (np.inf, 0.31411, 0)),
    "male": ((0.023, 0.14929, -1.99545), (0.08307, 0.02832, 3.26021), (np.inf, 0.29915, 0)),
}
# Coale and Demeny's, for ages 1-4, by m0 up to 0.107.
_CHILDREN = {"female": (1.522, -1.518), "male": (1.651, -2.816)}
_AGEING = 0.095
# Most who die in a group from birth are infants. By its cumulative rate, the years lived in 0-4;
# and by its width, what is added to that. Both are from a century of the UK and Australia.
_FROM_BIRTH = (0.03, 0.1, 0.3), (0.52, 0.85, 1.2)
_BY_WIDTH = (1, 5, 10, 15), (-0.4, 0, 0.6, 1.45)
WIDEST_FROM_BIRTH = 15


def years_lived(ages: Floats, widths: Floats, rates: Floats, sex: Sex | None) -> Floats:
    """Half of a single year; Greville's rule for groups of adults. With no sex, that of both."""
    greville = widths / 2 - widths**2 / 12 * (rates - _AGEING)
    # At very high rates that rule falls below what a constant rate would give.
    steady = 1 / np.maximum(rates, 1e-4) - widths / np.expm1(widths * np.clip(rates, 1e-4, 20))
    lived = np.where((widths > 1) & (ages >= 15), np.maximum(greville, steady), widths / 2)
    if ages[0] == 0 and widths[0] == 1 and not np.isnan(m0 := rates[0]):
        sexes = [sex] if sex else list(_INFANTS)
        lines = [next(line for line in _INFANTS[each] if m0 < line[0]) for each in sexes]
        lived[0] = np.mean([intercept + slope * m0 for _, intercept, slope in lines])
        if len(ages) > 1 and (ages[1], widths[1]) == (1, 4):
            lived[1] = np.mean([_CHILDREN[each] for each in sexes], axis=0) @ [1, min(m0, 0.107)]
    elif ages[0] == 0 and 1 < widths[0] <= WIDEST_FROM_BIRTH:
        lived[0] = np.interp(widths[0] * rates[0], *_FROM_BIRTH) + np.interp(widths[0], *_BY_WIDTH)
    return lived


def probabilities(widths: Floats, rates: Floats, lived: Floats) -> Floats:
    return np.minimum(widths * rates / (1 + (widths - lived) * rates), 1)


def central_rates(ages: Floats, widths: Floats, dying: Floats, sex: Sex | None) -> Floats:
    """The rates that give these probabilities of dying. A probability of 1 tells of no rate."""
    dying = np.where(dying < 1, dying, np.nan)
    rates = -np.log1p(-dying) / widths
    for _ in range(30):
        lived = years_lived(ages, widths, rates, sex)
        rates = dying / (widths - (widths - lived) * dying)
    return rates
