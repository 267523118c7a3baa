"""Charts drawn in characters, by plotext."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import cycle

import numpy as np
import plotext

from graduation.arrays import Floats
from graduation.tables.printable import printable
from graduation.terminal.charts import Chart, Panel, Trace, drawable, y_range
from graduation.terminal.messages import wrap
from graduation.terminal.text_heat import heat_lines
from graduation.terminal.typeset import Page

_WIDEST = 120
_TALLEST_PANEL = 19
_TICK_WIDTH = 7
_LINE_COLOURS = ("cyan", "red", "green", "magenta", "orange", "blue")
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*m")
_ASCII_FRAME = str.maketrans("─│┌┐└┘┬┴├┤┼", "-|+++++++++")


@dataclass(frozen=True)
class _Pen:
    marker: str
    colour: str
    sample: str


def chart_lines(chart: Chart, page: Page, colour: bool) -> list[str]:
    """The chart as lines of text, which hold colour codes of our own if `colour` is set."""
    width = min(page.width, _WIDEST)
    lines = wrap(printable(chart.title), width) if chart.title else []
    tallest = max(panel.height for panel in chart.panels)
    for panel in chart.panels:
        if panel.heat is not None:
            lines += heat_lines(panel.heat, panel.y_label, width, colour)
            continue
        traces = [drawable(trace, panel.log) for trace in panel.traces]
        pens = list(_pens(traces, fine=page.unicode and colour))
        key = [(p, printable(t.label)) for t, p in zip(traces, pens, strict=True) if t.label]
        scale = " (log scale)" if panel.log else ""
        lines += _caption(printable(panel.y_label) + scale, key, width)
        plotext.clear_figure()
        plotext.theme("clear")
        plotext.limit_size(False, False)
        plotext.plot_size(width, max(round(_TALLEST_PANEL * panel.height / tallest), 9))
        if not _draw_panel(chart, panel, traces, pens, width):
            lines.append("(nothing to draw)")
            continue
        picture = plotext.build()
        picture = picture if page.unicode else picture.translate(_ASCII_FRAME)
        lines += picture.splitlines()
        if panel.x_label or panel is chart.panels[-1]:
            lines.append(printable(panel.x_label or chart.x_label).center(width).rstrip())
    return lines if colour else [_COLOUR_CODE.sub("", line).rstrip() for line in lines]


def _caption(name: str, key: list[tuple[_Pen, str]], width: int) -> list[str]:
    lines = [name]
    for pen, label in key:
        entry = f"   {plotext.colorize(pen.sample, pen.colour)} {label}"
        if len(_COLOUR_CODE.sub("", lines[-1] + entry)) > width:
            lines.append("")
        lines[-1] += entry
    return lines


def _pens(traces: list[Trace], fine: bool) -> Iterator[_Pen]:
    """Braille dots need colour to tell lines apart; without it each has its own character."""
    colours, characters = cycle(_LINE_COLOURS), cycle("*+x#%&")
    for trace in traces:
        if trace.kind == "points":
            yield _Pen("o", "default", "o")
        elif trace.kind == "band":
            yield _Pen("braille", "gray", "⠒⠒") if fine else _Pen(".", "gray", "..")
        else:
            character = "|" if trace.kind == "stems" else next(characters)
            marker, sample = ("braille", "⠤⠤") if fine else (character, character * 2)
            yield _Pen(marker, next(colours), sample)


def _draw_panel(
    chart: Chart, panel: Panel, traces: list[Trace], pens: list[_Pen], width: int
) -> bool:
    limits = y_range(traces, panel.log)
    if limits is None:
        return False
    low, high = np.log10(limits).tolist() if panel.log else limits
    sharing = [panel] if panel.x_label else [p for p in chart.panels if not p.x_label]
    every_x = np.concatenate([trace.x for shared in sharing for trace in shared.traces])
    left, right = float(np.nanmin(every_x)), float(np.nanmax(every_x))
    left, right = (left, right) if left < right else (left - 1, right + 1)
    if panel.zero_line and low < 0 < high:
        plotext.plot([left, right], [0, 0], marker="-", color="gray")
    order = {"band": 0, "stems": 1, "line": 2, "points": 3}
    crowded = any(trace.kind == "points" and len(trace.x) > width / 2 for trace in traces)
    order["points"] = 1 if crowded else 3
    for trace, pen in sorted(zip(traces, pens, strict=True), key=lambda pair: order[pair[0].kind]):
        for y in (trace.y,) if trace.upper is None else (trace.y, trace.upper):
            _draw(trace, np.clip(np.log10(y) if panel.log else y, low, high), pen)
    plotext.xlim(left, right)
    plotext.ylim(low, high)
    x_text = chart.x_text if chart.x_text and not panel.x_label else "{:.10g}".format
    x_ticks = _round_ticks(left, right, width // 12)
    plotext.xticks(x_ticks, [printable(x_text(tick)) for tick in x_ticks])
    y_ticks = _log_ticks(low, high) if panel.log else _round_ticks(low, high, 5)
    texts = [f"{10**tick:.3g}" if panel.log else f"{tick:.8g}" for tick in y_ticks]
    plotext.yticks(y_ticks, [text.rjust(_TICK_WIDTH) for text in texts])
    return True


def _draw(trace: Trace, y: Floats, pen: _Pen) -> None:
    present = np.flatnonzero(np.isfinite(y))
    if trace.kind == "points":
        plotext.scatter(
            trace.x[present].tolist(), y[present].tolist(), marker=pen.marker, color=pen.colour
        )
    elif trace.kind == "stems":
        for x, top in zip(trace.x[present].tolist(), y[present].tolist(), strict=True):
            plotext.plot([x, x], [0, top], marker=pen.marker, color=pen.colour)
    elif len(present):
        for run in np.split(present, np.flatnonzero(np.diff(present) > 1) + 1):
            plotext.plot(
                trace.x[run].tolist(), y[run].tolist(), marker=pen.marker, color=pen.colour
            )


def _round_ticks(low: float, high: float, most: int) -> list[float]:
    decade = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(decade * size for size in (1, 2, 5, 10, 20) if (high - low) / decade <= most * size)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _log_ticks(low: float, high: float) -> list[float]:
    if high - low < 1:
        return [math.log10(tick) for tick in _round_ticks(10**low, 10**high, 5)]
    if high - low > 3:
        return [tick for tick in _round_ticks(low, high, 7) if tick == round(tick)]
    decades = range(math.floor(low), math.ceil(high))
    ticks = (decade + math.log10(size) for decade in decades for size in (1, 3))
    return [tick for tick in ticks if low <= tick <= high]
