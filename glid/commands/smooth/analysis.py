"""Graduating one series of a table."""

import shlex
from dataclasses import dataclass

import numpy as np

from glid.commands.smooth.request import SmoothRequest
from graduation.arrays import Floats, Ints
from graduation.engine.smoothing import Graduation, graduate
from graduation.engine.smoothing.infant import has_infant_peak
from graduation.errors import InputError
from graduation.tables.printable import counted
from graduation.tables.series import Series

_WIDE_RANGE = 50


@dataclass(frozen=True)
class Smoothed:
    """`x` includes the gaps. `notes` are on this series; `hints` may hold for many alike."""

    series: Series
    x: Floats
    result: Graduation
    notes: tuple[str, ...]
    hints: tuple[str, ...]


def smooth_series(series: Series, request: SmoothRequest) -> Smoothed:
    options, rows = request.options, series.rows
    _refuse_unequal_groups(series)
    if options.log:
        _refuse_without_logs(series)
    x, places = series.even_grid()

    def spread(column: Floats | None) -> Floats | None:
        return None if column is None else _spread(column, places, len(x))

    y, exposure = _spread(rows.y, places, len(x)), spread(rows.exposure)
    events = spread(rows.events) if rows.events is not None or exposure is None else y * exposure
    peak = series.axis.kind == "age" and x[0] == 0 and has_infant_peak(y, exposure)
    apart = options.infant == "apart" or (
        options.infant == "auto" and peak and not request.fixes_length
    )
    result = graduate(
        y if exposure is None else None,
        events=events,
        exposure=exposure,
        weights=spread(rows.weights),
        log=options.log,
        method=options.method,
        a=options.a,
        degree=options.degree,
        z=options.z,
        main=request.main,
        table=request.table,
        tails=options.tails,
        ic_ratio=options.ic_ratio,
        period=series.timeline(x).period or 1,
        smoothing=options.smoothing,
        first_apart=apart,
    )
    hints = _hints(series, result, peak and options.infant == "auto")
    return Smoothed(series, x, result, result.notes + _unexposed(series), hints)


def _spread(column: Floats, places: Ints, length: int) -> Floats:
    with_gaps = np.full(length, np.nan)
    with_gaps[places] = column
    return with_gaps


def _fault(series: Series, row: int, cause: str, mend: str) -> InputError:
    place = ", ".join(filter(None, [series.title, f"line {series.rows.line[row]}"]))
    return InputError(cause, mend=mend, file=series.file, place=place)


def _refuse_unequal_groups(series: Series) -> None:
    """Wider groups would otherwise pass for single ages with gaps between them."""
    rows = series.rows
    closed = np.flatnonzero(rows.open_end == 0)
    odd = closed[rows.width[closed] != rows.width[closed[:1]]]
    if len(odd):
        first, other = (
            f"{counted(int(rows.width[row]), 'year')} at {series.axis.label(rows.x[row])}"
            for row in (closed[0], odd[0])
        )
        usual = closed[rows.width[closed] == np.median(rows.width[closed])]
        usual = usual if len(usual) else odd
        last = rows.x[usual[-1]] + rows.width[usual[-1]] - 1
        widest = f"{series.axis.name}={rows.x[usual[0]]:g}..{last:g}"
        raise _fault(
            series,
            odd[0],
            f"the age groups are not evenly spaced: {first}, but {other}.",
            f"Keep groups of one width, as with --where {shlex.quote(widest)}",
        )


def _refuse_without_logs(series: Series) -> None:
    rows = series.rows
    wrong = (rows.y <= 0) & (True if rows.weights is None else rows.weights > 0)
    if rows.exposure is None and wrong.any():
        row = int(wrong.argmax())
        where = f"{series.axis.name} {series.axis.label(rows.x[row])}"
        cause = f"--log needs values above zero, and the one at {where} is {rows.y[row]:g}."
        mend = "Leave out --log, or give --events and --exposure, among which zeros are ordinary."
        raise _fault(series, row, cause, mend)


def _unexposed(series: Series) -> tuple[str, ...]:
    rows = series.rows
    if rows.events is None or not (stray := (rows.events > 0) & (rows.exposure == 0)).any():
        return ()
    where = f"{series.axis.name} {series.axis.label(rows.x[stray][0])}"
    return (f"Events with no exposure, as at {where}, are treated as missing.",)


def _hints(series: Series, result: Graduation, peak: bool) -> tuple[str, ...]:
    hints = []
    if peak and result.settings.first_apart:
        hints.append(
            "Age 0 stands far above the next ages, so it is kept as observed; "
            "--infant graduate smooths it with the rest."
        )
    elif peak:
        hints.append(
            "Age 0 stands far above the next ages and distorts them; "
            "--infant apart keeps it as observed."
        )
    rates = result.observed[result.observed > 0]
    if not result.settings.log and series.axis.kind == "age" and len(rates):
        low, high = np.quantile(rates, [0.1, 0.95])
        if _WIDE_RANGE * low < high and rates.argmax() > 0.8 * len(rates):
            hints.append("Rates that grow so steeply are graduated better with --log.")
    return tuple(hints)
