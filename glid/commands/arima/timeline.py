"""A user's series as the engine needs it: evenly stepped, unbroken, and perhaps in logarithms."""

from dataclasses import dataclass

import numpy as np

from graduation.arrays import Floats
from graduation.engine.arima import GapError, ShortSeriesError
from graduation.errors import InputError
from graduation.tables.series import Axis, Series

_DAYS_TO_PERIOD = {1: 7, 7: 52}
_LAST_DAY = 2_932_896  # 9999-12-31


@dataclass(frozen=True)
class Timeline:
    """The x of a series' last value, and the step between values."""

    axis: Axis
    last: float
    step: float

    def past(self, count: int) -> Floats:
        return self._at(np.arange(1.0 - count, 1))

    def future(self, count: int) -> Floats:
        x = self._at(np.arange(1.0, count + 1))
        if self.axis.kind == "day" and np.any(x > _LAST_DAY):
            raise InputError("the forecasts pass the year 9999.", mend="Ask for fewer.")
        return x

    def _at(self, steps: Floats) -> Floats:
        # Steps of 0.1 are to come out as 0.3, not as 0.30000000000000004.
        return np.round(self.last + self.step * steps, 9 - int(np.log10(self.step)))

    @property
    def period(self) -> int | None:
        """The season that the labels imply: 1 for none, None where they do not tell."""
        if self.axis.period:
            per_year = 1 / self.step
            return round(per_year) if abs(per_year - round(per_year)) < 1e-6 else 1
        return _DAYS_TO_PERIOD.get(round(self.step)) if self.axis.kind == "day" else None


def unbroken(series: Series) -> tuple[Floats, Timeline]:
    """The values from the first to the last that is there; a gap between them is refused."""
    grid, index = series.even_grid()
    values = np.full(len(grid), np.nan)
    values[index] = series.rows.y
    present = np.flatnonzero(~np.isnan(values))
    if not len(present):
        raise ShortSeriesError("the series has no values.")
    kept = slice(present[0], present[-1] + 1)
    missing = grid[kept][np.isnan(values[kept])]
    if len(missing):
        raise _gaps(series.axis, missing)
    step = (
        (grid[-1] - grid[0]) / (len(grid) - 1) if len(grid) > 1 else 1 / (series.axis.period or 1)
    )
    return values[kept], Timeline(series.axis, float(grid[present[-1]]), float(step))


def _gaps(axis: Axis, missing: Floats) -> GapError:
    shown = ", ".join(axis.label(x) for x in missing[:5])
    more = f" and {len(missing) - 5:,} more" if len(missing) > 5 else ""
    return GapError(
        f"the series has gaps: values are missing at {axis.name} {shown}{more}.",
        mend="An ARIMA model needs an unbroken series. Fill the gaps (`glid smooth` does), or "
        "choose a stretch without them with --where.",
    )


def logarithms(values: Floats, timeline: Timeline) -> Floats:
    if np.any(values <= 0):
        first = int(np.argmax(values <= 0))
        axis, x = timeline.axis, timeline.past(len(values))[first]
        raise InputError(
            f"the value at {axis.name} {axis.label(x)} is {values[first]:g}, "
            "which has no logarithm.",
            mend="A model of logarithms (--log) needs positive values.",
        )
    return np.log(values)
