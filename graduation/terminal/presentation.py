"""A command's results in every form that they can be asked for."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from graduation.naming import with_own_names
from graduation.terminal.report import Block

if TYPE_CHECKING:
    from graduation.terminal.charts import Chart

CsvTable = tuple[Sequence[str], Iterable[Sequence[object]]]


@dataclass(frozen=True)
class Presentation:
    """Of `report`, `json` and `csv` just one is called, and streamed; the rest are called after it.

    `headline` is what a terminal is to end with, should the report not fit on it. A workbook holds
    `csv` (or `detailed`, where that is a summary already) and `summary`, a row for each series,
    and `estimates` where neither has them.
    With `plot_unasked`, a report at a terminal gets its plot without --plot. One that
    `lists_series` always gets its headline, which explains the list.
    """

    report: Callable[[], Iterable[Block]]
    json: Callable[[], object]
    csv: Callable[[], CsvTable] | None = None
    charts: "Callable[[], Iterable[Chart]] | None" = None
    headline: Callable[[], Iterable[Block]] = tuple
    summary: Callable[[], CsvTable] | None = None
    detailed: Callable[[], CsvTable] | None = None
    estimates: Callable[[], CsvTable] | None = None
    notes: Callable[[], Iterable[str]] = tuple
    warnings: Callable[[], Iterable[str]] = tuple
    plot_unasked: bool = False
    lists_series: bool = False


def labelled(by: Iterable[str], columns: Sequence[str]) -> list[str]:
    """A CSV header: the user's label columns, renamed where they would hide one of ours."""
    return [*with_own_names([(name, None) for name in by], set(columns)), *columns]


def one_row(record: dict[str, object]) -> CsvTable:
    """The single values of a JSON record, as a table."""
    plain = {k: v for k, v in record.items() if isinstance(v, str | int | float | None)}
    return list(plain), [list(plain.values())]
