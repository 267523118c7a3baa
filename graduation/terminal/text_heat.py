"""Heat maps drawn in characters."""

import numpy as np

from graduation.arrays import Floats
from graduation.tables.printable import printable
from graduation.terminal.charts import Heat

_ROWS, _MARGIN = 16, 6
# From low to high: characters, and the terminal's 256 colours.
_SHADES = {False: " .:-=+*#%@", True: "=-. +#@"}
_COLOURS = {
    False: (53, 54, 61, 31, 37, 36, 72, 113, 149, 226),
    True: (21, 69, 153, 255, 217, 203, 160),
}


def heat_lines(heat: Heat, y_label: str, width: int, colour: bool) -> list[str]:
    shades, (low, high) = _SHADES[heat.signed], heat.limits

    def cell(shade: int) -> str:
        return f"\x1b[48;5;{_COLOURS[heat.signed][shade]}m \x1b[0m" if colour else shades[shade]

    rows = np.array_split(np.arange(len(heat.y)), min(_ROWS, len(heat.y)))
    across = width - _MARGIN - 1
    columns = np.array_split(np.arange(len(heat.x)), min(across, len(heat.x)))
    repeats = across // len(columns)
    key = "".join(cell(shade) for shade in range(len(shades)))
    lines = [f"{printable(y_label)}   {printable(heat.label)}: {low:.3g} [{key}] {high:.3g}"]
    for row in reversed(rows):
        values = (_typical(heat.values[np.ix_(row, column)], heat.signed) for column in columns)
        places = ((value - low) / (high - low) * len(shades) for value in values)
        cells = (
            " " if np.isnan(at) else cell(int(np.clip(at, 0, len(shades) - 1))) for at in places
        )
        lines.append(
            f"{heat.y[row[0]]:{_MARGIN - 1}g} |" + "".join(each * repeats for each in cells)
        )
    first, last = f"{heat.x[0]:g}", f"{heat.x[-1]:g}"
    return [*lines, " " * (_MARGIN + 1) + first + last.rjust(repeats * len(columns) - len(first))]


def _typical(values: Floats, signed: bool) -> float:
    """The mean; of standardised residuals, their sum standardised again."""
    known = values[np.isfinite(values)]
    return float(known.sum() / len(known) ** (0.5 if signed else 1)) if len(known) else np.nan
