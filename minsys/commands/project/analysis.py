"""From a table of yearly schedules to a projection for each region."""

from dataclasses import dataclass

import numpy as np

from graduation.arrays import Floats, Ints
from graduation.engine.fitting import CurveFits, Method, Schedules, fit_schedules
from graduation.engine.projection import Projection, lasting_misfit, project_curves
from graduation.errors import InputError
from graduation.tables.cells.names import role_of
from graduation.tables.printable import listed
from graduation.tables.series import SeriesSet, group_title
from graduation.terminal.messages import show_error
from graduation.terminal.progress import progress
from minsys.commands.schedules import as_schedules, pools_of


@dataclass(frozen=True)
class Region:
    """`totals` are those of the curves fitted to the past `years`."""

    group: dict[str, str]
    ages: Floats
    years: Floats
    totals: Floats
    outcome: Projection | InputError
    misfit: Floats

    @property
    def notes(self) -> list[str]:
        if isinstance(self.outcome, InputError):
            return [f"Not projected: {self.outcome}"]
        notes = []
        if self.misfit.any():
            notes.append("The rates keep the last years' steady departures from their curves.")
        if len(self.outcome.filled_years):
            years = listed([f"{year:.0f}" for year in self.outcome.filled_years])
            notes.append(f"Years without a fitted curve are interpolated: {years}.")
        if self.outcome.years_used != (self.years[0], self.years[-1]):
            notes.append("Only {:.0f}-{:.0f} could be used.".format(*self.outcome.years_used))
        return notes


def project_table(
    found: SeriesSet, time: str | None, ahead: int, curve: str, method: Method | None, level: float
) -> list[Region]:
    column = found.by[found.by_index(time)] if time else _time_column(found)
    years, schedules = _years(found, column), as_schedules(found)
    with progress("Fitting", len(schedules)) as advance:
        try:
            fits = fit_schedules(schedules, curve, method=method, advance=advance)
        except InputError as error:
            raise error.at(found.file) from None
    pools = pools_of(found, column)
    order = np.lexsort((years, pools))
    parts = np.split(order, np.flatnonzero(np.diff(pools[order])) + 1)
    regions, ages = [], schedules.single_ages
    with progress("Projecting", len(parts)) as advance:
        for rows in parts:
            group = {name: label for name, label in found.group(rows[0]).items() if name != column}
            outcome: Projection | InputError
            misfit = np.zeros(len(ages))
            try:
                outcome = project_curves(
                    years[rows], fits.parameters[rows], ahead, curve=curve, level=level
                )
                misfit = lasting_misfit(residuals(schedules, fits, rows))
            except InputError as error:
                outcome = error.at(found.file, group_title(group))
                if len(parts) == 1:
                    raise
                show_error(error)
            regions.append(Region(group, ages, years[rows], fits.total[rows], outcome, misfit))
            advance(1)
    return regions


def residuals(schedules: Schedules, fits: CurveFits, rows: Ints) -> Floats:
    """Observed less fitted rates at single ages; age groups have none, or they would be steps."""
    part, ages = schedules.take(rows), schedules.single_ages
    singles = np.where(part.observed & (part.widths == 1), part.rates, np.nan)
    fitted = fits.take(rows).rates(ages)[0]
    observed = part.by_single_age(singles)
    return np.where(np.isnan(observed), fitted, observed) - fitted


def _time_column(found: SeriesSet) -> str:
    columns = [name for name in found.by if role_of(name) == "time"]
    if len(columns) != 1:
        cause = "it is not clear which column holds the years."
        raise InputError(cause, file=found.file, mend="Name it with --time COL.")
    return columns[0]


def _years(found: SeriesSet, column: str) -> Floats:
    place = found.by.index(column)
    for index, labels in enumerate(found.labels):
        if not (labels[place].isdecimal() and len(labels[place]) <= 4):
            line = f"line {found.rows.line[found.starts[index]]}"
            cause = f"'{labels[place]}' is not a single year."
            raise InputError(cause, file=found.file, place=line, mend="Leave it out with --where.")
    return np.array([labels[place] for labels in found.labels], dtype=float)
