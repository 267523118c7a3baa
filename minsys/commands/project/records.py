"""Projections as JSON and CSV."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from graduation.engine.projection import Projection
from graduation.tables.printable import listed
from graduation.terminal.each_series import Failure
from graduation.terminal.output import CsvTable, labelled
from minsys.commands.fit.views import plain_number
from minsys.commands.project.analysis import Region

_TOTAL = ("total_fertility", "total_fertility_lower", "total_fertility_upper")


_MEAN = ("mean_age", "mean_age_lower", "mean_age_upper")


RATE_COLUMNS = ("age", "rate", "lower", "upper")


Projected = tuple[Region, Projection | Failure]


def notes_on(region: Region, future: Projection | Failure) -> list[str]:
    if isinstance(future, Failure):
        return [f"Not projected: {future.error}"]
    notes = []
    if future.misfit:
        notes.append("The rates keep the last years' steady departures from their curves.")
    if len(future.filled_years):
        years = listed([f"{year:.0f}" for year in future.filled_years])
        notes.append(f"Years without a fitted curve are interpolated: {years}.")
    if future.years_used != (region.years[0], region.years[-1]):
        notes.append("Only {:.0f}-{:.0f} could be used.".format(*future.years_used))
    return notes


def projected_years(region: Region, future: Projection | Failure) -> Iterator[dict[str, Any]]:
    if not isinstance(future, Projection):
        return
    ages = list(map(plain_number, region.ages.tolist()))
    for row, rates in enumerate(np.stack(future.rates(region.ages), axis=1).tolist()):
        yield {
            "year": int(future.years[row]),
            **dict(zip(_TOTAL, future.total[row].tolist(), strict=True)),
            **dict(zip(_MEAN, future.mean_age[row].tolist(), strict=True)),
            "parameters": dict(zip(future.curve.parameters, future.parameters[row], strict=True)),
            "table": [
                dict(zip(RATE_COLUMNS, at, strict=True)) for at in zip(ages, *rates, strict=True)
            ],
        }


def record(region: Region, outcome: Projection | Failure) -> dict[str, object]:
    future = outcome if isinstance(outcome, Projection) else None
    past = zip(region.years.tolist(), region.fits.total.tolist(), strict=True)
    return {
        "group": region.group,
        "projected": future is not None,
        "curve": future and future.curve.name,
        "level": future and 100 * future.level,
        "history": [{"year": int(year), "total_fertility": total} for year, total in past],
        "forecast": list(projected_years(region, outcome)),
        "notes": notes_on(region, outcome),
    }


def csv_table(regions: Sequence[Projected], rates: bool) -> CsvTable:
    def rows() -> Iterator[list[object]]:
        for region, future in regions:
            for year in projected_years(region, future):
                for entry in year["table"] if rates else [year]:
                    yield [*region.group.values(), year["year"], *(entry[name] for name in names)]

    names = RATE_COLUMNS if rates else _TOTAL + _MEAN
    return labelled(regions[0][0].group, ["year", *names]), rows()
