"""The picture of a graduated series."""

from glid.commands.smooth.analysis import Smoothed
from graduation.terminal.charts import Chart, Panel, Trace


def chart(smoothed: Smoothed, y_name: str) -> Chart:
    result, x, axis = smoothed.result, smoothed.x, smoothed.series.axis
    lower, upper = result.interval()
    # A line from a first value that is kept apart would suggest rates between that nobody fitted.
    part = slice(int(result.settings.first_apart), None)
    traces = [
        Trace("band", x[part], lower[part], "95% band", upper[part]),
        Trace("points", x, result.observed, "observed"),
        Trace("line", x[part], result.graduated[part], "graduated"),
    ]
    return Chart(
        smoothed.series.title or f"Graduation of {y_name}",
        axis.name,
        [Panel(y_name, traces, log=result.settings.log)],
        axis.label if axis.kind in ("month", "quarter", "day") else None,
    )
