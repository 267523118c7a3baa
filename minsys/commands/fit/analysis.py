"""From a table and the user's choices to fits."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from graduation.arrays import Ints
from graduation.engine.curves import Curve, find_curve
from graduation.engine.fitting import (
    CurveChoice,
    CurveFits,
    Method,
    Schedules,
    choose_curve,
    fit_curve,
    fit_schedules,
)
from graduation.errors import InputError
from graduation.tables.request import TableRequest
from graduation.tables.series import SeriesSet
from graduation.terminal.watcher import Watcher
from minsys.commands.schedules import as_schedules, pools_of
from minsys.user_function import UserFunction


@dataclass(frozen=True)
class FitRequest:
    curves: tuple[str, ...] = ("hadwiger",)
    function: str | None = None
    start: tuple[float, ...] | None = None
    method: Method | None = None
    fixed: dict[str, float] = field(default_factory=dict)
    scale: bool = False
    pool: str | None = None
    age_offset: float = 0.0

    def is_regression(self, table: TableRequest) -> bool:
        """Whether a user's function is to go through plain x and y, not through rates."""
        exposed = table.exposure or len(table.files) > 1 or self.method in ("poisson", "chi2")
        return bool(self.function and table.y and not exposed and not self.pool)


@dataclass(frozen=True)
class FittedTable:
    """`schedules` is None for a general regression."""

    request: FitRequest
    found: SeriesSet
    schedules: Schedules | None
    choice: CurveChoice

    @property
    def failures(self) -> int:
        converged = np.array([fits.converged for fits in self.choice.candidates])
        return int((~converged[self.choice.chosen, np.arange(len(self.found))]).sum())


def fit_table(found: SeriesSet, request: FitRequest, watcher: Watcher) -> FittedTable:
    schedules = as_schedules(found, request.age_offset)
    pools = _pools(found, request.pool, watcher)
    curves = (
        [_user_curve(found, request, watcher)]
        if request.function
        else list(map(find_curve, request.curves))
    )
    with watcher.progress("Fitting", len(schedules) * len(curves)) as advance:
        try:
            candidates = [
                fit_schedules(
                    schedules,
                    curve,
                    method=request.method,
                    start=request.start,
                    fixed=request.fixed,
                    scale=request.scale,
                    pools=pools,
                    advance=advance,
                )
                for curve in curves
            ]
        except InputError as error:
            raise error.at(found.file) from None
    return FittedTable(request, found, schedules, choose_curve(candidates, pools=pools))


def regress_table(found: SeriesSet, request: FitRequest, watcher: Watcher) -> FittedTable:
    if request.scale:
        watcher.note(
            "--scale has no effect: a regression's covariances already rest on its residuals."
        )
    found = replace(found, rows=replace(found.rows, x=found.rows.x + request.age_offset))
    curve, parts = _user_curve(found, replace(request, age_offset=0), watcher), []
    with watcher.progress("Fitting", len(found)) as advance:
        for rows in (series.rows for series in found):
            start, fixed = request.start, request.fixed
            parts.append(
                fit_curve(curve, rows.x, rows.y, start=start, weights=rows.weights, fixed=fixed)
            )
            advance(1)
    return FittedTable(request, found, None, choose_curve([CurveFits.joined(parts)]))


def _pools(found: SeriesSet, column: str | None, watcher: Watcher) -> Ints | None:
    if column is None:
        return None
    pools = pools_of(found, column)
    if np.bincount(pools).max() == 1:
        watcher.warn(
            f"There is only one {column} in each pool, so there is nothing to borrow from."
        )
    return pools


def _user_curve(found: SeriesSet, request: FitRequest, watcher: Watcher) -> Curve:
    """The user's function, once it is known to have a value at its start."""
    user = UserFunction(Path(str(request.function)))
    rows = max((found[i].rows for i in range(min(len(found), 20))), key=lambda r: (r.y > 0).sum())
    rows = rows.take(np.flatnonzero(np.isfinite(rows.y)))
    x = rows.x + request.age_offset
    if request.start is not None:
        start = np.array(request.start)
    elif user.has_start:
        start = user.start(x, rows.y, rows.exposure)
    else:
        mend = "Give them with --start V,V,... or define start(ages, rates, exposures) in it."
        raise InputError("there are no start values.", file=user.file, mend=mend)
    curve = user.curve(len(start))
    held = [request.fixed.get(name, v) for name, v in zip(curve.parameters, start, strict=True)]
    for doubt in user.check_start(np.array(held), x):
        watcher.warn(doubt)
    return curve
