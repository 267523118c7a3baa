"""The picture of a graduated series."""

from collections.abc import Iterator

import numpy as np

from glid.commands.smooth.analysis import Smoothed
from graduation.arrays import Floats
from graduation.tables.pools import Pooling
from graduation.tables.series import group_title
from graduation.terminal.charts import Chart, Heat, Panel, Trace


def charts(every: list[Smoothed], y_name: str, pooling: Pooling | None) -> Iterator[Chart]:
    """Series that were pooled over years are shown as surfaces."""
    if pooling is None or pooling.years is None or len(np.unique(pooling.years)) < 3:
        yield from (chart(each, y_name) for each in every)
        return
    column, surfaces = str(pooling.year_column), dict[str, list[Smoothed]]()
    for each in every:
        group = {name: label for name, label in each.series.group.items() if name != column}
        surfaces.setdefault(group_title(group), []).append(each)
    for title, members in surfaces.items():
        years = pooling.years[[each.series.index for each in members]]
        yield Chart(title or f"Graduation of {y_name}", column, _surface(members, years, y_name))


def _surface(members: list[Smoothed], years: Floats, y_name: str) -> list[Panel]:
    x, times = np.unique(np.concatenate([each.x for each in members])), np.unique(years)
    logs, residuals = np.full((2, len(x), len(times)), np.nan)
    for each, year in zip(members, years, strict=True):
        rows, result, time = each.series.rows, each.result, np.searchsorted(times, year)
        assert rows.exposure is not None
        place = np.searchsorted(rows.x, each.x, "right") - 1
        # A group's expected deaths are near enough at the mean of its first ten rates.
        near = each.x < rows.x[place] + np.minimum(rows.width[place], 10)
        with np.errstate(all="ignore"):
            sums, counts = (
                np.bincount(place[near].clip(0), v[near], len(rows.x))
                for v in (result.graduated, near)
            )
            scores = (rows.y - sums / counts) * np.sqrt(rows.exposure * counts / sums)
            at = np.searchsorted(x, each.x), time
            logs[at], residuals[at] = (
                np.log10(result.graduated),
                np.where(near, scores[place], np.nan),
            )
    axis = members[0].series.axis.name
    return [
        Panel(
            axis,
            [],
            heat=Heat(times, x, np.where(np.isfinite(logs), logs, np.nan), f"log10 {y_name}"),
        ),
        Panel(axis, [], heat=Heat(times, x, residuals, "residual / se", signed=True)),
    ]


def chart(smoothed: Smoothed, y_name: str) -> Chart:
    result, x, axis = smoothed.result, smoothed.x, smoothed.series.axis
    lower, upper = result.interval()
    # A line to a value that is kept apart would suggest rates between that nobody fitted.
    part, apart = ~result.apart, result.apart
    band = "95% band" + ", without the bias of smoothing" * (result.settings.method == "average")
    traces = [
        Trace("band", x[part], lower[part], band, upper[part]),
        Trace("points", x, result.observed, "observed"),
        Trace("line", x[part], result.graduated[part], "graduated"),
    ]
    kept = ", ".join(map(axis.label, x[apart][:3].tolist()))
    return Chart(
        smoothed.series.title or f"Graduation of {y_name}",
        axis.name + f" ({kept} as observed)" * bool(kept),
        [Panel(y_name, traces, log=result.settings.log)],
        axis.label if axis.kind in ("month", "quarter", "day") else None,
    )
