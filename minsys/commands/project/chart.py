"""The fan of each region's total fertility, and its last schedule."""

from collections.abc import Iterator, Sequence

from graduation.engine.inputs import normal_quantile
from graduation.engine.projection import Projection
from graduation.tables.series import group_title
from graduation.terminal.charts import Chart, Panel, Trace
from minsys.commands.project.records import Projected


def charts(regions: Sequence[Projected]) -> Iterator[Chart]:
    for region, future in regions:
        if not isinstance(future, Projection):
            continue
        median, lower, upper = future.total.T
        band = f"{100 * future.level:g}%"
        inner = (upper / median) ** (normal_quantile(0.5) / normal_quantile(future.level))
        fan = [
            Trace("band", future.years, lower, band, upper),
            Trace("band", future.years, median / inner, "50%", median * inner),
            Trace("line", future.years, median, "projected"),
            Trace("points", region.years, region.fits.total, "fitted"),
        ]
        rates, low, high = (part[-1] for part in future.rates(region.ages))
        schedule = [Trace("band", region.ages, low, band, high), Trace("line", region.ages, rates)]
        last = Panel(f"rates in {future.years[-1]:.0f}", schedule, height=0.8, x_label="age")
        panels = [Panel("total fertility", fan, x_label="year"), last]
        yield Chart(group_title(region.group), "year", panels)
