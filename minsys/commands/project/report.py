"""Projections as a report, JSON, CSV and fan plots."""

from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import Any

import numpy as np

from graduation.engine.projection import Projection
from graduation.tables.series import group_title
from graduation.terminal.charts import Chart, Panel, Trace
from graduation.terminal.output import CsvTable
from graduation.terminal.report import Block, Grid, Heading, Text
from minsys.commands.fit.views import plain_number
from minsys.commands.project.analysis import Region

_TOTAL = ("total_fertility", "total_fertility_lower", "total_fertility_upper")
_MEAN = ("mean_age", "mean_age_lower", "mean_age_upper")
_RATE = ("age", "rate", "lower", "upper")


def _years(region: Region) -> Iterator[dict[str, Any]]:
    future = region.outcome
    if not isinstance(future, Projection):
        return
    ages = list(map(plain_number, region.ages.tolist()))
    for row, rates in enumerate(
        np.stack(future.rates(region.ages, region.misfit), axis=1).tolist()
    ):
        yield {
            "year": int(future.years[row]),
            **dict(zip(_TOTAL, future.total[row].tolist(), strict=True)),
            **dict(zip(_MEAN, future.mean_age[row].tolist(), strict=True)),
            "parameters": dict(zip(future.curve.parameters, future.parameters[row], strict=True)),
            "table": [dict(zip(_RATE, at, strict=True)) for at in zip(ages, *rates, strict=True)],
        }


def record(region: Region) -> dict[str, object]:
    future = region.outcome if isinstance(region.outcome, Projection) else None
    past = zip(region.years.tolist(), region.totals.tolist(), strict=True)
    return {
        "group": region.group,
        "projected": future is not None,
        "curve": future and future.curve.name,
        "level": future and 100 * future.level,
        "history": [{"year": int(year), "total_fertility": total} for year, total in past],
        "forecast": list(_years(region)),
        "notes": region.notes,
    }


def csv_table(regions: Sequence[Region], rates: bool) -> CsvTable:
    def rows() -> Iterator[list[object]]:
        for region in regions:
            for year in _years(region):
                for entry in year["table"] if rates else [year]:
                    yield [*region.group.values(), year["year"], *(entry[name] for name in names)]

    names = _RATE if rates else _TOTAL + _MEAN
    return [*regions[0].group, "year", *names], rows()


def report(regions: Sequence[Region], rates: bool) -> Iterator[Block]:
    for region in regions:
        future = region.outcome
        yield Heading(group_title(region.group) or "Projection")
        if isinstance(future, Projection):
            first, last = future.years_used
            yield Text(f"From {future.curve.name} curves fitted to {first:.0f}-{last:.0f}.")
            interval = f"{100 * future.level:g}% interval"
            rows = [
                [
                    f"{year:.0f}",
                    f"{r[0]:.3f}",
                    f"{r[1]:.3f}-{r[2]:.3f}",
                    f"{m[0]:.2f}",
                    f"{m[1]:.2f}-{m[2]:.2f}",
                ]
                for year, r, m in zip(future.years, future.total, future.mean_age, strict=True)
            ]
            yield Grid(["year", "total fertility", interval, "mean age", interval], rows)
        yield from (Text(text, "warning") for text in region.notes)
        for year in list(_years(region))[0 if rates else -1 :]:
            yield Heading(f"Rates in {year['year']}", 2)
            table = year["table"]
            yield Grid(
                _RATE, [[str(at["age"]), *(f"{at[n]:.5f}" for n in _RATE[1:])] for at in table]
            )


def charts(regions: Sequence[Region]) -> Iterator[Chart]:
    for region in regions:
        future = region.outcome
        if not isinstance(future, Projection):
            continue
        median, lower, upper = future.total.T
        normal, band = NormalDist(), f"{100 * future.level:g}%"
        inner = (upper / median) ** (normal.inv_cdf(0.75) / normal.inv_cdf((1 + future.level) / 2))
        fan = [
            Trace("band", future.years, lower, band, upper),
            Trace("band", future.years, median / inner, "50%", median * inner),
            Trace("line", future.years, median, "projected"),
            Trace("points", region.years, region.totals, "fitted"),
        ]
        rates, low, high = (part[-1] for part in future.rates(region.ages, region.misfit))
        schedule = [Trace("band", region.ages, low, band, high), Trace("line", region.ages, rates)]
        last = Panel(f"rates in {future.years[-1]:.0f}", schedule, height=0.8, x_label="age")
        panels = [Panel("total fertility", fan, x_label="year"), last]
        yield Chart(group_title(region.group), "year", panels)
