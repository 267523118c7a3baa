"""The report on each projection."""

from collections.abc import Iterator, Sequence
from typing import Any

from graduation.tables.series import group_title
from graduation.terminal.report import Block, Grid, Heading, Text
from minsys.commands.project.analysis import Cohorts, Future
from minsys.commands.project.records import (
    MEAN,
    RATE_COLUMNS,
    TOTAL,
    Outcome,
    forecasts,
    group_of,
    notes_on,
)


def report(outcomes: Sequence[Outcome], level: float, rates: bool) -> Iterator[Block]:
    for outcome in outcomes:
        years, cohorts = list(forecasts(outcome)), isinstance(outcome, Cohorts)
        yield Heading(group_title(group_of(outcome)) or ("Cohorts" if cohorts else "Projection"))
        if isinstance(outcome, Future):
            pooled = ", pooled with the other regions" * (outcome.region.pooled is not None)
            used = "{:.0f}-{:.0f}".format(*outcome.projection.years_used)
            yield Text(f"From the graduated schedules of {used}{pooled}.")
        elif cohorts:
            yield Text(
                "Unfinished cohorts are completed from those before them."
                if years
                else "No cohort is unfinished."
            )
        if years:
            header = ["cohort", "seen to"] if cohorts else ["year"]
            header += [
                "total fertility",
                f"{level:g}% interval",
                "mean age",
                f"{level:g}% interval",
            ]
            yield Grid(header, list(map(_line, years)))
        yield from (Text(text, "warning") for text in notes_on(outcome))
        for year in years if rates else [] if cohorts else years[-1:]:
            yield Heading(f"Rates {'of the cohort' if cohorts else 'in'} {year['year']}", 2)
            rows = [
                [str(at["age"]), *(f"{at[n]:.5f}" for n in RATE_COLUMNS[1:])]
                for at in year["table"]
            ]
            yield Grid(RATE_COLUMNS, rows)


def _line(year: dict[str, Any]) -> list[str]:
    cells = [str(year[name]) for name in ("year", "last_age") if name in year]
    for names, decimals in ((TOTAL, 3), (MEAN, 2)):
        value, lower, upper = (f"{year[name]:.{decimals}f}" for name in names)
        cells += [value, f"{lower}-{upper}"]
    return cells
