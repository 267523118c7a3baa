"""Graduations as JSON and CSV."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict

import numpy as np

from glid.commands.smooth.analysis import Smoothed
from glid.commands.smooth.repeat import repeat_options
from glid.commands.smooth.request import SmoothRequest
from glid.commands.smooth.wording import failed_checks
from graduation.arrays import Floats
from graduation.tables.request import TableRequest
from graduation.terminal.each_series import Failure

COLUMNS = (
    "x",
    "observed",
    "graduated",
    "se",
    "filled",
    "apart",
    "events",
    "exposure",
    "lower",
    "upper",
)
_OUR_NAMES = {
    "degree": "G",
    "smoothing": "lambda",
    "first_apart": "infant_apart",
    "smoothing_over_years": "lambda_over_years",
}
_ROWS_AT_ONCE = 10_000


def _counts(smoothed: Smoothed) -> Floats:
    """Events and exposure (2, points); NaN where the file has none, as within an age group."""
    rows, x = smoothed.series.rows, smoothed.x
    counts = np.full((2, len(x)), np.nan)
    if rows.exposure is not None:
        places = np.searchsorted(x, rows.x - 1e-9).clip(max=len(x) - 1)
        spread = (rows.width > 1) & (np.r_[x[1:], np.inf][places] < rows.x + rows.width)
        for row, values in zip(counts, (rows.events, rows.exposure), strict=True):
            row[places[~spread]] = np.nan if values is None else values[~spread]
    return counts


def _rows(smoothed: Smoothed, level: float) -> Iterator[tuple[object, ...]]:
    result = smoothed.result
    columns = [
        smoothed.x,
        result.observed,
        result.graduated,
        result.se,
        result.filled,
        result.apart,
    ]
    columns += [*_counts(smoothed), *result.interval(level / 100)]
    for start in range(0, len(smoothed.x), _ROWS_AT_ONCE):
        x, *others = (column[start : start + _ROWS_AT_ONCE].tolist() for column in columns)
        yield from zip(map(smoothed.series.axis.value, x), *others, strict=True)


def record(
    outcome: Smoothed | Failure, request: SmoothRequest, table: TableRequest
) -> dict[str, object]:
    if isinstance(outcome, Failure):
        error = f"{outcome.error.cause} {outcome.error.mend}".strip()
        empty: dict[str, object] = {"settings": None, "diagnostics": None, "table": []}
        return {"group": outcome.group, **empty, "error": error}
    used = outcome.result.settings
    settings = {_OUR_NAMES.get(name, name): value for name, value in asdict(used).items()}
    settings["chosen"] = [_OUR_NAMES.get(name, name) for name in used.chosen]
    settings["main"] = request.main_name or used.main
    settings["weights_file"] = request.options.weights_file
    settings |= asdict(request.options.borrowing) | {"level": request.level}
    return {
        "group": outcome.series.group,
        "settings": settings,
        "diagnostics": asdict(outcome.result.diagnostics),
        "table": [dict(zip(COLUMNS, row, strict=True)) for row in _rows(outcome, request.level)],
        "notes": [*outcome.notes, *outcome.hints],
        "warnings": [*outcome.warnings, *failed_checks(outcome.result.diagnostics, figures=True)],
        "repeat": repeat_options(outcome, request, table),
    }


def csv_rows(outcomes: Iterable[Smoothed | Failure], level: float) -> Iterator[tuple[object, ...]]:
    for outcome in outcomes:
        if isinstance(outcome, Smoothed):
            labels = tuple(outcome.series.group.values())
            yield from (labels + row for row in _rows(outcome, level))
