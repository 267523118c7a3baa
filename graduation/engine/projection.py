"""Future fertility schedules, by ARIMA forecasts of the parameters of yearly curves.

The series that are forecast are log total, mean, log variance and a skewness stretched over the
whole line, so that any values of them make a valid curve.
"""

from __future__ import annotations

from dataclasses import field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graduation.arrays import Floats
from graduation.engine.arima import ArimaFit, ConstantSeriesError, fit_arima
from graduation.engine.curves import Curve, find_curve
from graduation.engine.curves.curve import Role
from graduation.engine.fitting import CurveFits
from graduation.engine.inputs import normal_quantile, numbers, row
from graduation.engine.results import Result, result
from graduation.errors import InputError, LimitError

FEWEST_YEARS = 10
MOST_YEARS_AHEAD = 100
LONGEST_GAP = 5
# The largest (mean - mode) / standard deviation that each family can have, less a margin.
SKEW_LIMITS = {"hadwiger": 0.717, "gamma": 0.99}
_ROLES: tuple[Role, ...] = ("total", "mean", "variance", "mode")
_LEVEL = ((0, 1, 1), False)
# Only the mean age has kept a trend for decades; one in the total would be carried on wrongly.
_MODELS = ([_LEVEL], [((0, 1, 1), True), ((1, 1, 1), False)], [_LEVEL], [_LEVEL])
_RECENT_YEARS = 3
_CLEAR_PATTERN = 4.0
_DRAWS = 2000
_SEED = 1974


class _Default(str):
    """Equal to the name, but not the caller's own word."""


_UNSTATED = _Default("hadwiger")


@result
class Projection(Result):
    """A row for each future year. `total` and `mean_age` hold the median, lower and upper limit.

    `years_used` are the first and last of the past; `filled_years` were interpolated.

    `misfit` is, by age, how much the last years' rates have steadily missed their curves.
    """

    curve: Curve
    level: float
    years: Floats
    parameters: Floats
    total: Floats
    mean_age: Floats
    years_used: tuple[float, float]
    filled_years: Floats
    _centre: Floats
    _se: Floats
    _correlation: Floats
    misfit: dict[float, float] = field(default_factory=dict)

    def rates(self, ages: ArrayLike, misfit: ArrayLike = 0.0) -> tuple[Floats, Floats, Floats]:
        """The rates (years, ages) of the central curves, and their lower and upper limits.

        The projection's own `misfit` is added to them all, and so is the one given here, a value
        for each age. No rate goes below zero.
        """
        ages, misfit = numbers("the ages", ages), numbers("the misfit", misfit)
        if misfit.size > 1 and misfit.shape[-1:] != ages.shape[-1:]:
            raise InputError(f"the misfit has shape {misfit.shape}, and the ages {ages.shape}.")
        lasting = np.vectorize(lambda age: self.misfit.get(age, 0.0), otypes=[float])(ages)
        noise = np.random.default_rng(_SEED).multivariate_normal(
            np.zeros(4), self._correlation, _DRAWS
        )
        shares = [(1 - self.level) / 2, (1 + self.level) / 2]
        limits = [
            np.quantile(
                self.curve.values(_plain(self.curve, at + se * noise), ages), shares, axis=0
            )
            for at, se in zip(self._centre, self._se, strict=True)
        ]
        central = self.curve.values(self.parameters, ages)
        lower, upper = np.stack(limits, axis=1)
        curves = np.array([central, np.minimum(lower, central), np.maximum(upper, central)])
        central, lower, upper = np.maximum(curves + lasting + misfit, 0)
        return central, lower, upper

    def _facts(self) -> dict[str, object]:
        years = f"{self.years[0]:g}-{self.years[-1]:g}"
        return {"curve": self.curve.name, "years": years, "level": self.level}

    def _columns(self) -> dict[str, Any]:
        columns = {"year": self.years}
        for name, limits in (("total", self.total), ("mean_age", self.mean_age)):
            columns |= dict(zip((name, f"{name}_lower", f"{name}_upper"), limits.T, strict=True))
        return columns | dict(zip(self.curve.parameters, self.parameters.T, strict=True))


def _misfit_of(fits: CurveFits) -> dict[float, float]:
    """At single ages; age groups have none, or it would be a staircase."""
    if (data := fits.schedules) is None:
        return {}
    observed = data.by_single_age(np.where(data.observed & (data.widths == 1), data.rates, np.nan))
    fitted = fits.rates(data.single_ages)[0]
    pattern = _lasting_misfit(np.where(np.isnan(observed), fitted, observed) - fitted)
    pairs = zip(data.single_ages.tolist(), pattern.tolist(), strict=True)
    return {age: miss for age, miss in pairs if miss}


def _lasting_misfit(residuals: Floats) -> Floats:
    """The pattern by which the last years' rates (years, ages) have steadily missed their curves.

    In a large population that misfit is greater than five years' change, so a projection that
    dropped it would jump at its start. In a small one the residuals are chance, and this is zero.
    """
    recent = np.nan_to_num(residuals[np.isfinite(residuals).any(axis=1)][-_RECENT_YEARS:])
    pattern = recent.mean(axis=0)
    signal, noise = (pattern**2).sum(), recent.var(axis=0, ddof=1).sum() / len(recent)
    if signal <= _CLEAR_PATTERN * noise:
        return np.zeros_like(pattern)
    shrunk: Floats = pattern * (1 - noise / signal)
    return shrunk


def project_curves(
    years: ArrayLike,
    parameters: CurveFits | ArrayLike,
    ahead: int,
    *,
    curve: str = _UNSTATED,
    level: float = 0.95,
) -> Projection:
    """Project yearly Hadwiger or gamma curves by ARIMA forecasts (Box and Jenkins 1976).

    A year that is absent or NaN is interpolated; after a gap of more than five, the years before
    it are left out. The limits allow for the models' shocks, not for error in their estimates.

    Parameters
    ----------
    years : array (m,)
        Whole and rising.
    parameters : CurveFits of m rows, or an array (m, 4)
        Fits bring their curve, and the steady misfit of their last years, which is carried on.
    ahead : int
        The number of years to project.
    curve : "hadwiger" or "gamma"
        Of an array. Unless it is named, an array that moves as a gamma curve's does is refused.
    level : float
        Of the limits.

    Returns
    -------
    Projection

    Examples
    --------
    >>> ages, years = np.arange(15, 50), np.arange(2010, 2022)
    >>> rates = 0.125 * np.exp(-(((ages - 29 - 0.1 * (years[:, None] - 2010)) / 7) ** 2))
    >>> fits = graduation.fit_schedules(graduation.Schedules.of(ages, rates), "gamma")
    >>> graduation.project_curves(years, fits, 3).mean_age[:, 0].round(1)
    array([30.2, 30.3, 30.4])
    """
    fits = parameters if isinstance(parameters, CurveFits) else None
    if fits is not None and curve is not _UNSTATED and curve != fits.curve.name:
        cause = f"the fits are of the curve {fits.curve.name}, not {curve}."
        raise InputError(cause, mend="Leave out the curve.")
    curve = curve if fits is None else fits.curve.name
    if curve not in SKEW_LIMITS:
        raise InputError(f"the curve {curve} cannot be projected.", mend="Use hadwiger or gamma.")
    if fits is not None and fits.curve != find_curve(curve):
        cause = f"a curve of your own cannot be projected, though it is named {curve}."
        raise InputError(cause, mend="Fit the built-in hadwiger or gamma.")
    if not 1 <= ahead <= MOST_YEARS_AHEAD:
        raise LimitError(f"a projection runs from 1 to {MOST_YEARS_AHEAD} years ahead.")
    reach = normal_quantile(level) * np.array([0, -1, 1])
    family, when = find_curve(curve), row("the years", years)
    given = parameters.parameters if isinstance(parameters, CurveFits) else parameters
    values = numbers("the parameters", given)
    if values.shape != (when.size, 4) or (np.diff(when) < 1).any() or (when % 1).any():
        raise InputError("the years must be whole and rising, with four parameters for each.")
    if curve is _UNSTATED:
        _refuse_gamma_parameters(values[np.isfinite(values).all(axis=1)])
    grid, past, filled = _yearly(when, _transformed(family, values))
    steps = ahead + round(when[-1] - grid[-1])
    parts = [_forecast(series, models, steps) for series, models in zip(past, _MODELS, strict=True)]
    centre, se, errors = (np.column_stack(part) for part in zip(*parts, strict=True))
    centre, se = centre[-ahead:], se[-ahead:]
    units = errors / np.maximum(np.linalg.norm(errors, axis=0), 1e-300)
    return Projection(
        family,
        level,
        when[-1] + np.arange(1.0, ahead + 1),
        _plain(family, centre),
        np.exp(centre[:, :1] + se[:, :1] * reach),
        centre[:, 1:2] + se[:, 1:2] * reach,
        (float(grid[0]), float(grid[-1])),
        filled,
        centre,
        se,
        units.T @ units,
        {} if fits is None else _misfit_of(fits),
    )


def _refuse_gamma_parameters(values: Floats) -> None:
    """A curve's mode stays beside its mean: in the last two columns for Hadwiger's, and in the
    second and the last for gamma."""
    if len(values) < FEWEST_YEARS or (values[:, 1:3] <= 0).any():
        return
    gaps = {"hadwiger": values[:, 3] - values[:, 2], "gamma": values[:, 1] - values[:, 3]}
    deviations = {"hadwiger": np.sqrt(values[:, 1]), "gamma": np.sqrt(values[:, 2])}
    possible = {n: np.median(np.abs(gaps[n]) / deviations[n]) < SKEW_LIMITS[n] + 0.01 for n in gaps}
    steadier = 1.5 * gaps["gamma"].std() + 1e-9 < gaps["hadwiger"].std()
    if possible["gamma"] and (steadier or not possible["hadwiger"]):
        raise InputError(
            "these look like the parameters of gamma curves, and no curve is named.",
            mend='Give the CurveFits themselves, or say curve="gamma" or curve="hadwiger".',
        )


def _transformed(curve: Curve, parameters: Floats) -> Floats:
    columns = dict(zip(map(curve.roles.get, curve.parameters), parameters.T, strict=True))
    total, mean, variance, mode = (columns[role] for role in _ROLES)
    with np.errstate(all="ignore"):
        skew = np.clip((mean - mode) / np.sqrt(variance) / SKEW_LIMITS[curve.name], -0.99, 0.99)
        return np.array([np.log(total), mean, np.log(variance), np.arctanh(skew)])


def _plain(curve: Curve, transformed: Floats) -> Floats:
    log_total, mean, log_variance, skew = transformed.T
    mode = mean - np.tanh(skew) * SKEW_LIMITS[curve.name] * np.exp(log_variance / 2)
    named = dict(zip(_ROLES, (np.exp(log_total), mean, np.exp(log_variance), mode), strict=True))
    return np.column_stack([named[curve.roles[name]] for name in curve.parameters])


def _yearly(years: Floats, series: Floats) -> tuple[Floats, Floats, Floats]:
    """Every year of the latest stretch, the series (4, years) on them, and the years filled in."""
    known = np.flatnonzero(np.isfinite(series).all(axis=0))
    breaks = np.flatnonzero(np.diff(years[known]) > LONGEST_GAP + 1)
    known = known[breaks[-1] + 1 :] if breaks.size else known
    if len(known) < FEWEST_YEARS:
        raise InputError(
            f"only {len(known)} years have a fitted curve, without a long gap between them.",
            mend=f"A projection needs at least {FEWEST_YEARS}.",
        )
    grid = np.arange(years[known[0]], years[known[-1]] + 1)
    filled = np.array([np.interp(grid, years[known], row[known]) for row in series])
    return grid, filled, np.setdiff1d(grid, years[known])


def _forecast(
    series: Floats, models: list[tuple[tuple[int, int, int], bool]], steps: int
) -> tuple[Floats, Floats, Floats]:
    """The mean over the models of the forecasts, their standard errors and the past errors."""
    try:
        fits: list[ArimaFit] = [
            fit_arima(series, order, constant=drift, method="ml") for order, drift in models
        ]
    except ConstantSeriesError:
        line = series[-1] + (series[-1] - series[-2]) * np.arange(1, steps + 1)
        return line, np.zeros(steps), np.zeros(len(series) - 1)
    forecasts = [fit.forecast(steps) for fit in fits]
    values = np.array([forecast.values for forecast in forecasts])
    variance = np.mean([forecast.se**2 for forecast in forecasts], axis=0) + values.var(axis=0)
    errors = np.mean([fit.forecast_errors for fit in fits], axis=0)
    return values.mean(axis=0), np.sqrt(variance), errors
