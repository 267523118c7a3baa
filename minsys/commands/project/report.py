"""The report on each projection."""

from collections.abc import Iterator, Sequence
from typing import Any, cast

from graduation.tables.series import group_title
from graduation.terminal import overview
from graduation.terminal.each_series import Failure
from graduation.terminal.overview import Entry, Glance
from graduation.terminal.report import Block, Facts, Grid, Heading, Text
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

_MOST_YEARS_IN_HEADLINE = 10


def _totals(outcome: Outcome, years: list[dict[str, Any]], level: float) -> Iterator[Block]:
    cohorts = isinstance(outcome, Cohorts)
    yield Heading(group_title(group_of(outcome)) or ("Cohorts" if cohorts else "Projection"))
    if isinstance(outcome, Future):
        pooled = ", pooled with the other regions" * (outcome.region.pooled is not None)
        used = "{:.0f}-{:.0f}".format(*outcome.projection.years_used)
        yield Text(f"From the graduated schedules of {used}{pooled}.")
    elif cohorts:
        completed = "Unfinished cohorts are completed from those before them."
        yield Text(completed if years else "No cohort is unfinished.")
    if years:
        header, interval = ["cohort", "seen to"] if cohorts else ["year"], f"{level:g}% interval"
        header += ["total fertility", interval, "mean age", interval]
        yield Grid(header, list(map(_line, years)))
    yield from (Text(text, "warning") for text in notes_on(outcome))


def glance(outcome: Outcome) -> Glance:
    if isinstance(outcome, Failure):
        return Glance.of_failure(outcome)
    entries = []
    for last in list(forecasts(outcome))[-1:]:
        entries.append(Entry("cohort" if isinstance(outcome, Cohorts) else "year", last["year"]))
        for name, keys, form in (("total fertility", TOTAL, ".3f"), ("mean age", MEAN, ".2f")):
            value, *limits = map(last.get, keys)
            entries.append(Entry(name, value, form, cast(list[float], limits), spare=keys is MEAN))
    return Glance(group_of(outcome), entries, notes_on(outcome))


def headline(outcomes: Sequence[Outcome], level: float) -> Iterator[Block]:
    if len(outcomes) > 1:
        glances = list(map(glance, outcomes))
        yield overview.heading(glances, "projection")
        yield Facts([(f"{name} at the end", text) for name, text in overview.ranges(glances)])
        yield from overview.legend(glances, brief=True)
    else:
        years = list(forecasts(outcomes[0]))
        step = (len(years) - 1) // _MOST_YEARS_IN_HEADLINE + 1 or 1
        yield from _totals(outcomes[0], years[::-step][::-1], level)


def report(outcomes: Sequence[Outcome], level: float, rates: bool) -> Iterator[Block]:
    for outcome in outcomes:
        years, cohorts = list(forecasts(outcome)), isinstance(outcome, Cohorts)
        yield from _totals(outcome, years, level)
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
