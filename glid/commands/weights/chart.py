"""The picture of some rows' weights, gain and phase."""

import numpy as np

from glid.commands.weights.analysis import WeightTable
from graduation.arrays import Floats
from graduation.engine.averages.properties import frequency_response
from graduation.terminal.charts import Chart, Panel, Trace

_FAINT_GAIN = 0.1  # the phase of a wave that is all but removed says nothing


def chart(table: WeightTable, tails: tuple[int, ...]) -> Chart:
    """`tails` are counted from 1."""
    weights, a, names = table.weights, table.weights.a, table.names
    response = frequency_response(weights)
    cycles = response.frequencies
    shapes, gains, shifts = [], [], []
    for t in [a, *sorted({tail - 1 for tail in tails} or {0, a // 2, a - 1})]:
        column, gain = weights.table[: a + t + 1, t], response.gain[:, t]
        shapes.append(Trace("line", np.arange(-t, a + 1.0), column, names[t]))
        gains.append(Trace("line", cycles, gain, names[t]))
        shifts.append(Trace("line", cycles, _shift(cycles, gain, response.phase[:, t])))
    return Chart(
        table.title,
        "frequency (cycles per observation)",
        [
            Panel("weight", shapes, zero_line=True, x_label="distance from the graduated point"),
            Panel("gain", gains),
            Panel("phase (observations ahead)", shifts, zero_line=True),
        ],
    )


def _shift(cycles: Floats, gain: Floats, phase: Floats) -> Floats:
    """The phase in observations, up to the first frequency that is all but removed."""
    passed = np.logical_and.accumulate(gain >= _FAINT_GAIN) & (cycles > 0)
    return np.asarray(np.unwrap(phase) / np.where(passed, 2 * np.pi * cycles, np.nan))
