"""What each row of a table of weights does to noise, to polynomials and to waves."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from graduation.arrays import Floats
from graduation.engine.averages import floating
from graduation.engine.averages.weights import Weights

_DOUBLE_ROUNDING = 1e-14
_UNCERTIFIED_ROUNDING = 1e-10
_SILENT_GAIN = 1e-12


@dataclass(frozen=True)
class RowProperties:
    """One row of W, applied to uncorrelated observations of variance 1.

    `variance` is that of the graduated value. `roughness` is the variance of the z-th difference
    of graduated values that starts at this row: its share of TRACE. `bias` is the error on
    (x - t) ** `bias_degree`, the lowest power that row t does not reproduce; a row that returns
    the observation itself has no such degree.
    """

    variance: float
    roughness: float
    bias_degree: int | None
    bias: float


@dataclass(frozen=True, eq=False)
class FrequencyResponse:
    """Gain and phase, with a row for each frequency and a column for each column of the table.

    A wave cos(2 pi f t) comes out as gain * cos(2 pi f t + phase). The phase is in radians,
    from -pi to pi, and is 0 where the wave vanishes.
    """

    frequencies: Floats
    gain: Floats
    phase: Floats


def row_properties(weights: Weights) -> tuple[RowProperties, ...]:
    """The tails, outermost first, and then the main average. Without a z, roughness takes 3."""
    roughness = floating.roughness(weights.table, 3 if weights.z is None else weights.z)
    rounding = _DOUBLE_ROUNDING if weights.certified else _UNCERTIFIED_ROUNDING
    return tuple(
        RowProperties(float(row @ row), float(roughness[t]), *first_bias(row, t, rounding))
        for t, row in enumerate(weights.table.T)
    )


def first_bias(column: Floats, t: int, rounding: float) -> tuple[int | None, float]:
    """The lowest power on which column t errs by more than `rounding` a weight, and the error."""
    errors = column[: len(column) // 2 + t + 1].copy()
    errors[t] -= 1
    offsets = np.arange(len(errors), dtype=float) - t
    if np.abs(errors).max() > rounding:
        # Higher powers overflow.
        for power in range(min(len(errors), 100)):
            powers = offsets**power
            if abs(bias := float(errors @ powers)) > rounding * np.abs(powers).sum():
                return power, bias
    return None, 0.0


def frequency_response(weights: Weights, frequencies: ArrayLike | None = None) -> FrequencyResponse:
    """The response at `frequencies` in cycles an observation; by default, 0 to 1/2."""
    cycles = np.linspace(0, 0.5, 401) if frequencies is None else np.ravel(frequencies) * 1.0
    waves = np.exp(2j * np.pi * np.outer(cycles, np.arange(len(weights.main))))
    response = (waves @ weights.table) / waves[:, : weights.a + 1]
    response[:, -1] = response[:, -1].real  # the main average is symmetric
    gain = np.abs(response)
    return FrequencyResponse(cycles, gain, np.where(gain > _SILENT_GAIN, np.angle(response), 0.0))
