"""A table of weights, and what its rows do, as a report, JSON, CSV and a chart."""

from collections.abc import Iterator
from dataclasses import asdict, astuple, dataclass, fields

import numpy as np

from glid.legacy.resultfile import result_lines
from graduation.arrays import Floats
from graduation.engine.averages.properties import RowProperties, frequency_response, row_properties
from graduation.engine.averages.weights import Weights
from graduation.terminal.charts import Chart, Panel, Trace
from graduation.terminal.output import CsvTable
from graduation.terminal.report import Block, Grid, Heading, Text, Verbatim, number

_FAINT_GAIN = 0.1  # the phase of a wave that is all but removed says nothing


@dataclass(frozen=True)
class WeightsReport:
    """`main` names a given main average. `tails`, counted from 1, are the ones to plot."""

    weights: Weights
    main: str | None
    properties: bool
    tails: tuple[int, ...]

    def blocks(self, screen_width: int | None) -> Iterator[Block]:
        lines = result_lines(self.weights, main_given=self.main is not None)
        if screen_width is None or len(lines[0]) <= screen_width:
            yield Verbatim(lines)
        else:
            # Wrapped lines would mix the columns, so the table is numbered and continued below.
            table, after = lines[: lines.index("")], lines[lines.index("") + 1 :]
            header = ["j", *(f"tail {t}" for t in range(1, self.weights.a + 1)), "main"]
            yield Grid(header, [[str(j), *line.split()] for j, line in enumerate(table, start=1)])
            yield Verbatim(after)
        if not self.properties:
            return
        yield Heading("What each row does", level=2)
        yield Grid(
            ["row", "variance", "roughness", "first bias\non degree", "bias"],
            [[name, *_cells(row)] for name, row in self._rows()],
            left=[0],
        )
        yield Text(
            "For uncorrelated observations of variance 1, variance is that of the graduated value, "
            f"and roughness that of the difference of order {self.weights.z} that starts at the "
            "row. Bias is the error of row t on the lowest power of x - t that it does not "
            "reproduce.",
            "quiet",
        )

    def json(self) -> dict[str, object]:
        weights = self.weights
        return {
            "a": weights.a,
            "G": weights.degree,
            "z": weights.z,
            "m": weights.m,
            "trace": weights.trace,
            "table": weights.table,
            "printed": weights.printed,
            "certified": weights.certified,
            "main": self.main,
            "rows": [{"row": name, **asdict(row)} for name, row in self._rows()],
        }

    def csv(self) -> CsvTable:
        if self.properties:
            header = ["row", *(field.name for field in fields(RowProperties))]
            return header, [[name, *astuple(row)] for name, row in self._rows()]
        return [name.replace(" ", "_") for name in self._names()], self.weights.table.tolist()

    def charts(self) -> Iterator[Chart]:
        weights, a, names = self.weights, self.weights.a, self._names()
        response = frequency_response(weights)
        cycles = response.frequencies
        shapes, gains, shifts = [], [], []
        for t in [a, *sorted({tail - 1 for tail in self.tails} or {0, a // 2, a - 1})]:
            column, gain = weights.table[: a + t + 1, t], response.gain[:, t]
            shapes.append(Trace("line", np.arange(-t, a + 1.0), column, names[t]))
            gains.append(Trace("line", cycles, gain, names[t]))
            shifts.append(Trace("line", cycles, _shift(cycles, gain, response.phase[:, t])))
        main = f"main average {self.main}" if self.main else f"m = {float(weights.m or 0):.12g}"
        yield Chart(
            f"a = {a}, G = {weights.degree}, z = {weights.z}, {main}",
            "frequency (cycles per observation)",
            [
                Panel(
                    "weight", shapes, zero_line=True, x_label="distance from the graduated point"
                ),
                Panel("gain", gains),
                Panel("phase (observations ahead)", shifts, zero_line=True),
            ],
        )

    def _names(self) -> list[str]:
        return [*(f"tail {t + 1}" for t in range(self.weights.a)), "main"]

    def _rows(self) -> Iterator[tuple[str, RowProperties]]:
        return zip(self._names(), row_properties(self.weights), strict=True)


def _cells(row: RowProperties) -> list[str]:
    bias = ["none", "-"] if row.bias_degree is None else [str(row.bias_degree), number(row.bias)]
    return [number(row.variance), number(row.roughness), *bias]


def _shift(cycles: Floats, gain: Floats, phase: Floats) -> Floats:
    """The phase in observations, up to the first frequency that is all but removed."""
    passed = np.logical_and.accumulate(gain >= _FAINT_GAIN) & (cycles > 0)
    return np.asarray(np.unwrap(phase) / np.where(passed, 2 * np.pi * cycles, np.nan))
