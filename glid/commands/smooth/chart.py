"""The picture of a graduated series."""

from glid.commands.smooth.analysis import Smoothed
from graduation.terminal.charts import Chart, Panel, Trace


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
