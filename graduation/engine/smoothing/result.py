"""The result of a graduation."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from statistics import NormalDist
from typing import Literal

import numpy as np

from graduation.arrays import Bools, Floats
from graduation.engine.smoothing.diagnostics import Diagnostics
from graduation.errors import InputError

Method = Literal["average", "whittaker", "best"]
Tails = Literal["optimal", "musgrave", "arima"]


@dataclass(frozen=True)
class GraduationSettings:
    """What was done; a setting that had no part in it is None.

    `chosen` names the settings that were estimated from the data. Under the method "best", `a`,
    `degree` and `z` describe the average in the blend, and `shares` gives each member's part.
    """

    method: Method
    log: bool
    a: int | None = None
    degree: int | None = None
    z: int | None = None
    main: Literal["henderson", "given"] | None = None
    tails: Tails | None = None
    arima: str | None = None
    smoothing: float | None = None
    shares: dict[str, float] | None = None
    chosen: tuple[str, ...] = ()
    first_apart: bool = False


@dataclass(frozen=True, eq=False)
class Graduation:
    """Observed and graduated values with standard errors, all on the scale of the data.

    `filled` marks the gaps, where `observed` is NaN. `notes` are sentences for the user.
    """

    observed: Floats
    graduated: Floats
    se: Floats
    filled: Bools
    settings: GraduationSettings
    notes: tuple[str, ...]
    _diagnose: Callable[[], Diagnostics] = field(repr=False)

    @cached_property
    def diagnostics(self) -> Diagnostics:
        """The checks of the residuals, made when first asked for."""
        return self._diagnose()

    def interval(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """Lower and upper limits at each point, symmetric on the scale that was smoothed."""
        if not 0 < level < 1:
            raise InputError(f"the level must be between 0 and 1, not {level:g}.")
        reach = NormalDist().inv_cdf((1 + level) / 2) * self.se
        if not self.settings.log:
            return self.graduated - reach, self.graduated + reach
        factor = np.exp(np.minimum(reach / self.graduated, 300))
        return self.graduated / factor, self.graduated * factor
