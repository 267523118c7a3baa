"""Projections and completed cohorts as JSON and CSV. A cohort's `year` is that of its birth."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from graduation.arrays import Floats
from graduation.engine.projection.cohorts import YOUNGEST_COMPLETED
from graduation.tables.printable import listed
from graduation.terminal.each_series import Failure
from graduation.terminal.presentation import CsvTable, labelled
from minsys.commands.fit.views import plain_number
from minsys.commands.project.analysis import Cohorts, Future

TOTAL = ("total_fertility", "total_fertility_lower", "total_fertility_upper")
MEAN = ("mean_age", "mean_age_lower", "mean_age_upper")
RATE_COLUMNS = ("age", "rate", "lower", "upper")
_FEW_BIRTHS, _LEAP = 10, 0.2

Outcome = Future | Cohorts | Failure


def group_of(outcome: Outcome) -> dict[str, str]:
    return outcome.group if isinstance(outcome, Failure) else outcome.region.group


def notes_on(outcome: Outcome) -> list[str]:
    if isinstance(outcome, Failure):
        return [f"Not projected: {outcome.error}"]
    notes = []
    if isinstance(outcome, Cohorts):
        lost = np.isnan(outcome.completion.total[:, 0])
        young = lost & ~(outcome.completion.last_age >= YOUNGEST_COMPLETED)
        for rows, why in (
            (young, f"not seen to age {YOUNGEST_COMPLETED}"),
            (lost & ~young, "with ages missing"),
        ):
            if rows.any():
                notes.append(f"Cohorts {why} are left out: {_years(outcome.region.years[rows])}.")
        return notes
    future, years = outcome.projection, outcome.region.years
    if len(future.filled_years):
        notes.append(
            f"Years without a fitted curve are interpolated: {_years(future.filled_years)}."
        )
    if future.years_used != (years[0], years[-1]):
        notes.append("Only {:.0f}-{:.0f} could be used.".format(*future.years_used))
    return notes + _doubts(outcome)


def _doubts(outcome: Future) -> list[str]:
    data, years, doubts = outcome.region.schedules, outcome.region.years, []
    rates = np.where(data.observed, data.rates, 0)
    totals = rates @ data.widths
    births = (
        np.inf * (totals + 1) if data.exposure is None else np.nansum(rates * data.exposure, axis=1)
    )
    usual = np.median(births[-10:])
    if usual < _FEW_BIRTHS:
        doubts.append(f"With about {usual:.0f} births a year, the limits are mostly chance.")
    elif len(empty := years[(totals == 0) & np.isfinite(outcome.past)]):
        doubts.append(f"Years with no births are taken from their neighbours: {_years(empty)}.")
    if len(known := np.flatnonzero(totals > 0)) > 3:
        last, before = known[-1], np.median(totals[known[-4:-1]])
        if abs(np.log(totals[last] / before)) > _LEAP + 4 / np.sqrt(births[last]):
            doubts.append(
                f"Total fertility leaps from {before:.2f} to {totals[last]:.2f} in "
                f"{years[last]:.0f}, "
                "and the projection rests on that year. If it is incomplete, leave it out "
                "with --where."
            )
    return doubts


def _years(years: Floats) -> str:
    return listed([f"{year:.0f}" for year in years], 5)


def forecasts(outcome: Outcome) -> Iterator[dict[str, Any]]:
    """An entry for each future year, or for each cohort that was completed."""
    if isinstance(outcome, Future):
        future = outcome.projection
        for row, rates in enumerate(np.stack(future.rates(outcome.ages), axis=1)):
            entry = _entry(
                future.years[row], future.total[row], future.mean_age[row], outcome.ages, rates
            )
            named = zip(future.curve.parameters, future.parameters[row].tolist(), strict=True)
            yield entry | {"parameters": dict(named)}
    elif isinstance(outcome, Cohorts):
        done = outcome.completion
        for row in np.flatnonzero(done.completed.any(axis=1)).tolist():
            entry = _entry(
                done.cohorts[row],
                done.total[row],
                done.mean_age[row],
                done.ages,
                done.rates[:, row],
            )
            for at, completed in zip(entry["table"], done.completed[row].tolist(), strict=True):
                at["completed"] = completed
            yield entry | {"parameters": {}, "last_age": plain_number(float(done.last_age[row]))}


def _entry(year: float, total: Floats, mean: Floats, ages: Floats, rates: Floats) -> dict[str, Any]:
    rows = zip(map(plain_number, ages.tolist()), *rates.tolist(), strict=True)
    return {
        "year": int(year),
        **dict(zip(TOTAL + MEAN, [*total.tolist(), *mean.tolist()], strict=True)),
        "table": [dict(zip(RATE_COLUMNS, at, strict=True)) for at in rows],
    }


def history(outcome: Outcome) -> tuple[Floats, Floats]:
    """Past years, or finished cohorts, with their total fertility."""
    if isinstance(outcome, Failure):
        return np.empty(0), np.empty(0)
    if isinstance(outcome, Future):
        return outcome.region.years, outcome.past
    done = outcome.completion
    finished = ~done.completed.any(axis=1) & np.isfinite(done.total[:, 0])
    return done.cohorts[finished], done.total[finished, 0]


def record(outcome: Outcome, level: float) -> dict[str, object]:
    past = zip(*(column.tolist() for column in history(outcome)), strict=True)
    failed = isinstance(outcome, Failure)
    return {
        "group": group_of(outcome),
        "projected": not failed,
        "cohorts": isinstance(outcome, Cohorts),
        "curve": outcome.projection.curve.name if isinstance(outcome, Future) else None,
        "level": None if failed else level,
        "history": [{"year": int(year), "total_fertility": total} for year, total in past],
        "forecast": list(forecasts(outcome)),
        "notes": notes_on(outcome),
    }


def csv_table(outcomes: Sequence[Outcome], rates: bool) -> CsvTable:
    def rows() -> Iterator[list[object]]:
        for outcome in outcomes:
            for year in forecasts(outcome):
                for entry in year["table"] if rates else [year]:
                    yield [*group_of(outcome).values(), year["year"], *(entry[n] for n in names)]

    names: tuple[str, ...] = RATE_COLUMNS if rates else TOTAL + MEAN
    if any(isinstance(outcome, Cohorts) for outcome in outcomes):
        names += ("completed",) if rates else ("last_age",)
    return labelled(group_of(outcomes[0]), ["year", *names]), rows()
