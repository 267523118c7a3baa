"""The fan of each region's total fertility, and its last schedule."""

from collections.abc import Iterator, Sequence

import numpy as np

from graduation.engine.inputs import normal_quantile
from graduation.tables.series import group_title
from graduation.terminal.charts import Chart, Panel, Trace
from minsys.commands.project.analysis import Cohorts
from minsys.commands.project.records import (
    RATE_COLUMNS,
    TOTAL,
    Outcome,
    forecasts,
    group_of,
    history,
)


def charts(outcomes: Sequence[Outcome], level: float) -> Iterator[Chart]:
    for outcome in outcomes:
        if not (entries := list(forecasts(outcome))):
            continue
        years, median, lower, upper = np.array([[e[n] for e in entries] for n in ("year", *TOTAL)])
        ages, rates, low, high = np.array(
            [[at[n] for at in entries[-1]["table"]] for n in RATE_COLUMNS]
        )
        band, cohorts = f"{level:g}%", isinstance(outcome, Cohorts)
        inner = (upper / median) ** (normal_quantile(0.5) / normal_quantile(level / 100))
        fan = [
            Trace("band", years, lower, band, upper),
            Trace("band", years, median / inner, "50%", median * inner),
            Trace("line", years, median, "completed" if cohorts else "projected"),
            Trace("points", *history(outcome), "finished" if cohorts else "fitted"),
        ]
        schedule = [Trace("band", ages, low, band, high), Trace("line", ages, rates)]
        x_label = "cohort" if cohorts else "year"
        last = Panel(f"rates, {years[-1]:.0f}", schedule, height=0.8, x_label="age")
        # The fan is the message, so none of it is cut off.
        shown = np.r_[lower, upper, fan[-1].y]
        limits = 0.97 * np.nanmin(shown), 1.02 * np.nanmax(shown)
        panels = [Panel("total fertility", fan, x_label=x_label, y_limits=limits), last]
        yield Chart(group_title(group_of(outcome)), x_label, panels)
