"""The picture of a polynomial with its band, and the residuals."""

import numpy as np

from glid.commands.trend.analysis import Trend
from graduation.arrays import Floats
from graduation.terminal.charts import Chart, Panel, Trace


def chart(trend: Trend, at: Floats, y_name: str, level: float) -> Chart:
    fit, rows, axis = trend.fit, trend.series.rows, trend.series.axis
    shown = np.concatenate([rows.x, at])
    x = np.linspace(shown.min(), shown.max(), 400)
    curve, _, lower, upper = trend.band(x, level)
    traces = [
        Trace("band", x, lower, f"{level:g}% band", upper),
        Trace("line", x, curve, f"degree {fit.polynomials.degree}"),
        Trace("points", rows.x, rows.y, "observed"),
    ]
    residuals = [Trace("points", rows.x, rows.y - fit.predict(rows.x)[0])]
    return Chart(
        trend.series.title or "Polynomial trend",
        axis.name,
        [Panel(y_name, traces), Panel("residual", residuals, zero_line=True, height=0.4)],
        axis.label if axis.kind in ("month", "quarter", "day") else None,
    )
