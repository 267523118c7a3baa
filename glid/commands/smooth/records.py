"""Graduations as JSON and CSV."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict

from glid.commands.smooth.analysis import Smoothed
from glid.commands.smooth.repeat import repeat_options
from glid.commands.smooth.request import SmoothRequest
from glid.commands.smooth.wording import failed_checks
from graduation.tables.request import TableRequest
from graduation.terminal.each_series import Failure

COLUMNS = ("x", "observed", "graduated", "se", "filled", "apart")
_OUR_NAMES = {
    "degree": "G",
    "smoothing": "lambda",
    "first_apart": "infant_apart",
    "smoothing_over_years": "lambda_over_years",
}
_ROWS_AT_ONCE = 10_000


def _rows(smoothed: Smoothed) -> Iterator[tuple[object, ...]]:
    result = smoothed.result
    columns = smoothed.x, result.observed, result.graduated, result.se, result.filled, result.apart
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
    settings |= asdict(request.options.borrowing)
    return {
        "group": outcome.series.group,
        "settings": settings,
        "diagnostics": asdict(outcome.result.diagnostics),
        "table": [dict(zip(COLUMNS, row, strict=True)) for row in _rows(outcome)],
        "notes": [*outcome.notes, *outcome.hints],
        "warnings": [*outcome.warnings, *failed_checks(outcome.result.diagnostics, figures=True)],
        "repeat": repeat_options(outcome, request, table),
    }


def csv_rows(outcomes: Iterable[Smoothed | Failure]) -> Iterator[tuple[object, ...]]:
    for outcome in outcomes:
        if isinstance(outcome, Smoothed):
            labels = tuple(outcome.series.group.values())
            yield from (labels + row for row in _rows(outcome))
