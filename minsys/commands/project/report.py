"""The report on each projection."""

from collections.abc import Iterator, Sequence

from graduation.engine.projection import Projection
from graduation.tables.series import group_title
from graduation.terminal.report import Block, Grid, Heading, Text
from minsys.commands.project.records import RATE_COLUMNS, Projected, notes_on, projected_years


def report(regions: Sequence[Projected], rates: bool) -> Iterator[Block]:
    for region, future in regions:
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
        yield from (Text(text, "warning") for text in notes_on(region, future))
        for year in list(projected_years(region, future))[0 if rates else -1 :]:
            yield Heading(f"Rates in {year['year']}", 2)
            table = year["table"]
            yield Grid(
                RATE_COLUMNS,
                [[str(at["age"]), *(f"{at[n]:.5f}" for n in RATE_COLUMNS[1:])] for at in table],
            )
