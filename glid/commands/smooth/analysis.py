"""Graduating one series of a table."""

import shlex
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from glid.commands.smooth.defaults import Plan
from glid.commands.smooth.request import SmoothRequest
from graduation.arrays import Floats, Ints
from graduation.engine.smoothing import Graduation, graduate
from graduation.engine.smoothing.nulls import LONGEST_EXACT
from graduation.errors import InputError
from graduation.tables.printable import counted
from graduation.tables.request import LastAge
from graduation.tables.series import Series

# With more parameters than this share of the values, a graduation only repeats its data.
_HARDLY_SMOOTHED = 0.8
_FEWEST_JUDGED = 20
_DOUBTS = ("negative", "a guess", "no events")
_YOUNG, _FEW_DEATHS = 40, 15


@dataclass(frozen=True)
class Smoothed:
    """`x` includes the gaps. `notes` are on this series; `hints` may hold for many alike.

    `doubts` are those of the notes that are warnings. `last_age` is how the whole table's was read.
    """

    series: Series
    x: Floats
    result: Graduation
    notes: tuple[str, ...]
    hints: tuple[str, ...]
    doubts: tuple[str, ...] = ()
    last_age: LastAge | None = None

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What may make the result wrong, failed checks aside."""
        result, texts = self.result, []
        if len(zeros := self.x[result.filled & (result.observed == 0)]):
            where = f"first {self.series.axis.name} {self.series.axis.label(zeros[0])}"
            texts.append(
                f"Zeros have no logarithm, and count as gaps ({len(zeros):,}, {where}), so the "
                "values around them are too high, many times so where zeros are common. With "
                "--exposure, or for deaths with --method mortality, zeros are ordinary."
            )
        count = int((~result.filled).sum())
        if result.settings.chosen and _FEWEST_JUDGED <= count <= LONGEST_EXACT:
            spent = result.diagnostics.effective_parameters
            if spent > _HARDLY_SMOOTHED * count and result.diagnostics.signs:
                texts.append(f"Hardly anything is smoothed: {spent:.0f} parameters on {count}.")
        return (*self.doubts, *texts)


def smooth_series(series: Series, request: SmoothRequest, plan: Plan) -> Smoothed:
    options, rows = request.options, series.rows
    refuse_unequal_groups(series)
    if plan.log:
        _refuse_without_logs(series)
    grid = _even_grid(series, required=options.method != "whittaker")
    x, places = grid or (rows.x, np.arange(len(rows.x)))

    def spread(column: Floats | None) -> Floats | None:
        return None if column is None else _spread(column, places, len(x))

    y, exposure = _spread(rows.y, places, len(x)), spread(rows.exposure)
    events = spread(rows.events) if rows.events is not None or exposure is None else y * exposure
    first = options.infant == "apart" or (plan.infant and x[0] == 0 and not np.isnan(y[0]))
    closing = plan.closing_rows(series) or int(options.last == "apart")
    result = graduate(
        y if exposure is None else None,
        events=events,
        exposure=exposure,
        weights=spread(rows.weights),
        log=plan.log,
        method=request.plain_method,
        a=options.a,
        degree=options.degree,
        z=options.z,
        main=request.main,
        table=request.table,
        tails=options.tails,
        ic_ratio=options.ic_ratio,
        period=series.timeline(x).period or 1,
        smoothing=options.smoothing,
        first_apart=first,
        last_apart=int(len(x) - places[-closing]) if closing and plan.last else 0,
        x=None if grid else x,
    )
    hints = plan.hints
    if closing and options.last == "auto":
        hints += (
            "The last age closes the table, so it is kept as observed; --last graduate smooths "
            "it with the rest."
            if plan.last
            else "The last age closes the table and bends its neighbours; --last apart keeps it "
            "as observed.",
        )
    doubts = tuple(text for text in result.notes if any(word in text for word in _DOUBTS))
    sparse = _sparse(series) if plan.deaths and not request.is_settled else ()
    notes = result.notes + _unexposed(series) + sparse
    return Smoothed(series, x, result, notes, hints, doubts + sparse)


def _sparse(series: Series) -> tuple[str, ...]:
    rows = series.rows
    young = (rows.x >= 1) & (rows.x < _YOUNG)
    if rows.exposure is None or young.sum() < _YOUNG / 2:
        return ()
    deaths = np.nansum((rows.y * rows.exposure)[young])
    text = (
        f"With {deaths:.0f} deaths at ages 1-{_YOUNG - 1}, the rates there are guesses, and often "
        "far too low. --method mortality is made for so few."
    )
    return (text,) if deaths < _FEW_DEATHS else ()


def _even_grid(series: Series, required: bool) -> tuple[Floats, Ints] | None:
    try:
        return series.even_grid()
    except InputError as error:
        if required:
            error.mend += " --method whittaker takes uneven steps."
            raise
    return None


def _spread(column: Floats, places: Ints, length: int) -> Floats:
    with_gaps = np.full(length, np.nan)
    with_gaps[places] = column
    return with_gaps


def _fault(series: Series, row: int, cause: str, mend: str) -> InputError:
    place = ", ".join(filter(None, [series.title, f"line {series.rows.line[row]}"]))
    return InputError(cause, mend=mend, file=series.file, place=place)


def refuse_unequal_groups(series: Series) -> None:
    """Wider groups would otherwise pass for single ages with gaps between them."""
    rows = series.rows
    closed = np.flatnonzero(rows.open_end == 0)
    odd = closed[rows.width[closed] != rows.width[closed[:1]]]
    if len(odd):
        first, other = (
            f"{counted(int(rows.width[row]), 'year')} at {series.axis.label(rows.x[row])}"
            for row in (closed[0], odd[0])
        )
        usual = max(np.split(closed, np.flatnonzero(np.diff(rows.width[closed])) + 1), key=len)
        last = rows.x[usual[-1]] + rows.width[usual[-1]] - 1
        widest = f"{series.axis.name}={rows.x[usual[0]]:g}..{last:g}"
        raise _fault(
            series,
            odd[0],
            f"the age groups are not evenly spaced: {first}, but {other}.",
            "For deaths, --method mortality splits any groups into single ages. Or keep groups of "
            f"one width, as with --where {shlex.quote(widest)}",
        )


def _refuse_without_logs(series: Series) -> None:
    rows = series.rows
    wrong = (rows.y < 0) & (True if rows.weights is None else rows.weights > 0)
    if rows.exposure is None and wrong.any():
        row = int(wrong.argmax())
        where = f"{series.axis.name} {series.axis.label(rows.x[row])}"
        cause = f"--log takes no value below zero, and the one at {where} is {rows.y[row]:g}."
        mend = "Leave out --log."
        raise _fault(series, row, cause, mend)


def _unexposed(series: Series) -> tuple[str, ...]:
    rows = series.rows
    if rows.events is None or not (stray := (rows.events > 0) & (rows.exposure == 0)).any():
        return ()
    where = f"{series.axis.name} {series.axis.label(rows.x[stray][0])}"
    return (f"Events with no exposure, as at {where}, are treated as missing.",)
