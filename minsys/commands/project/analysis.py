"""From a table of yearly schedules to a projection for each region."""

from dataclasses import dataclass

import numpy as np

from graduation.arrays import Floats
from graduation.engine.fitting import CurveFits, Method, fit_schedules
from graduation.engine.projection import Projection, project_curves
from graduation.errors import InputError
from graduation.tables.cells.names import role_of
from graduation.tables.series import SeriesSet
from graduation.terminal.watcher import Watcher
from minsys.commands.schedules import as_schedules, pools_of


@dataclass(frozen=True)
class Region:
    """The curves fitted to a region's past `years`."""

    group: dict[str, str]
    ages: Floats
    years: Floats
    fits: CurveFits


def fit_regions(
    found: SeriesSet, time: str | None, curve: str, method: Method | None, watcher: Watcher
) -> list[Region]:
    column = found.by[found.by_index(time)] if time else _time_column(found)
    years, schedules = _years(found, column), as_schedules(found)
    with watcher.progress("Fitting", len(schedules)) as advance:
        try:
            fits = fit_schedules(schedules, curve, method=method, advance=advance)
        except InputError as error:
            raise error.at(found.file) from None
    pools = pools_of(found, column)
    order = np.lexsort((years, pools))
    regions = []
    for rows in np.split(order, np.flatnonzero(np.diff(pools[order])) + 1):
        group = {name: label for name, label in found.group(rows[0]).items() if name != column}
        regions.append(Region(group, schedules.single_ages, years[rows], fits.take(rows)))
    return regions


def project_region(region: Region, ahead: int, level: float) -> Projection:
    return project_curves(region.years, region.fits, ahead, level=level)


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
