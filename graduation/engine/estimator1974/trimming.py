"""Which ages enter the estimation, and with what weight (Berge 1974, section 5.2.1)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from graduation.arrays import Bools, Floats
from graduation.engine.fitting.verdicts import Status

# Five, less a margin for the product's rounding that is finer than any card can be punched.
_FEWEST_EVENTS = 5 - 1e-9


@dataclass(frozen=True)
class DataSet:
    """A schedule ready to be fitted. A rate that is left out is 0, and so is its weight."""

    ages: Floats
    rates: Floats
    exposures: Floats | None
    weights: Floats
    thin: Bools
    """The ages that trimming left out for having under five events."""
    unexposed: Bools
    """The ages left out for having a rate but no exposure, which the original would divide by."""

    @property
    def used(self) -> Bools:
        return self.weights > 0

    def obstacle(self, parameters: int) -> Status | None:
        """Why no curve with this many parameters can be fitted, if so."""
        if not self.used.any():
            something = self.rates.any() or self.thin.any() or self.unexposed.any()
            return Status.NO_DATA if something else Status.ALL_ZERO
        return Status.TOO_FEW_POINTS if self.used.sum() < parameters else None


def prepare(
    ages: Floats,
    rates: Floats,
    exposures: Floats | None,
    weights: Literal["chi2", "ols"] | Floats,
    *,
    trim: bool,
) -> DataSet:
    """Leave out zero rates and, with `trim`, rates that rest on fewer than five events."""
    thin = unexposed = np.zeros(len(rates), dtype=bool)
    if exposures is not None:
        unexposed = (rates != 0) & (exposures == 0)
        thin = trim & (rates != 0) & ~unexposed & (rates * exposures < _FEWEST_EVENTS)
    rates = np.where(thin | unexposed, 0.0, rates)
    if not isinstance(weights, str):
        chosen = np.where(rates != 0, weights, 0.0)
    elif weights == "chi2" and exposures is not None:
        chosen = np.divide(exposures, rates, out=np.zeros_like(rates), where=rates != 0)
    else:
        chosen = (rates != 0).astype(float)
    return DataSet(ages, rates, exposures, chosen, thin, unexposed)
