"""The pilot: a blend of Whittaker-Henderson graduations that stands in for the truth.

It supplies fitted variances, is the yardstick for the risk of an average, and with the chosen
average makes the method `best`.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from graduation.arrays import Floats
from graduation.engine.smoothing.linear_fit import LinearFit, blended, shares_by
from graduation.engine.smoothing.observations import Observations
from graduation.engine.smoothing.penalised import Likelihood, Penalty, Solution
from graduation.engine.smoothing.whittaker import graduate_by_reml
from graduation.errors import InputError

# REML often cannot tell a stiff graduation from a straight line; this prior on lambda leans the
# other way. It and the constants below were set on the development part of the quality benchmark.
_LEAN = 0.8
_TILTS = (-12.0, -8.0, -4.0, 4.0, 8.0, 12.0)
_TILT_SD = 3.0
_TILT_TO_SPARSE = 4.0
_LONGEST_TILTED = 20_000
_PRIOR = {"whittaker 2": 0.8, "whittaker 3": 0.07, "average": 0.13}
_TEMPERATURE = 2.0


@dataclass(frozen=True, eq=False)
class Blend:
    """Fits of the same `data` by name; `scale` is the variance of a value of weight one.

    `plain` is the graduation by second differences of one stiffness.
    """

    data: Likelihood
    scale: float
    fits: dict[str, LinearFit]
    plain: Solution

    @property
    def shares(self) -> dict[str, float]:
        """Exponential weights on Mallows's Cp (Leung and Barron 2006)."""
        scores = [
            (self.data.misfit(fit.values) / self.scale + 2 * fit.parameters) / _TEMPERATURE
            - 2 * math.log(_PRIOR[name])
            for name, fit in self.fits.items()
        ]
        return dict(zip(self.fits, shares_by(scores), strict=True))

    def mean(self) -> LinearFit:
        return blended(list(self.fits.values()), list(self.shares.values()))

    def joined_by(self, average: LinearFit) -> "Blend":
        return replace(self, fits=self.fits | {"average": average})


def pilot_blend(data: Likelihood, series: Observations) -> Blend:
    length, x = len(data.weights), series.x
    second = graduate_by_reml(data, Penalty(length, 2, x=x), lean=_LEAN)
    fits, scale = {"whittaker 2": _over_tilts(data, second, x)}, second.scale
    if data.informative >= 8 and series.longest_gap <= 50:
        with suppress(InputError):
            third = graduate_by_reml(data, Penalty(length, 3, x=x), lean=_LEAN, near=second)
            fits["whittaker 3"], scale = LinearFit.of(third), max(scale, third.scale)
    return Blend(data, scale, fits, second)


def _over_tilts(data: Likelihood, level: Solution, x: Floats | None) -> LinearFit:
    """Let the stiffness rise or fall along the series, as far as the evidence supports it."""
    length = len(level.values)
    solutions = {0.0: level}
    for tilt in _TILTS if length <= _LONGEST_TILTED else ():
        with suppress(InputError):
            penalty = Penalty(length, 2, np.exp(np.linspace(-tilt / 2, tilt / 2, length - 2)), x)
            solutions[tilt] = graduate_by_reml(data, penalty, lean=_LEAN, near=level)
    # The prior is Student's t; in doubt it prefers stiffness at the end with less information.
    centre = -_TILT_TO_SPARSE * np.average(np.linspace(-1, 1, length), weights=data.weights)
    scores = [
        solution.criterion
        + _LEAN * math.log(solution.smoothing)
        + 4 * math.log1p(((tilt - centre) / _TILT_SD) ** 2 / 3)
        for tilt, solution in solutions.items()
    ]
    return blended([LinearFit.of(solution) for solution in solutions.values()], shares_by(scores))
