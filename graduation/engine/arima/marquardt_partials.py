"""The search that goes all the way to the minimum of S, or to the maximum of the likelihood.

It takes Marquardt steps as G13AEF does, with three changes. The backforecasts and the constant
are solved for exactly at every point. The coordinates are the partial autocorrelations of the
four polynomials, in which the valid region is a box, so the search can slide along a boundary
where G13AEF comes to a halt. And once progress slows the Gauss-Newton matrix, which converges
only linearly here, is corrected by BFGS updates (Fletcher and Xu 1987).
"""

from dataclasses import dataclass
from math import exp, expm1, log

import numpy as np

from graduation.arrays import Bools, Floats
from graduation.engine.arima.controls import (
    LARGEST_DAMPING,
    ArimaControls,
    ArimaIteration,
    ArimaStatus,
    Monitor,
    SearchEnd,
)
from graduation.engine.arima.errors import InvalidParametersError
from graduation.engine.arima.lag_polynomials import from_partials, solve_definite
from graduation.engine.arima.sum_of_squares import DifferencedSeries, Filter, Unknowns

# Falls in the logarithm of the objective.
SLOW_PROGRESS = 0.01
SETTLED = 1e-14
SETTLED_WITHIN_ROUNDING = 1e-9
# The likelihood is flat on the moving-average boundary, so a leap there could never return. A
# step covers at most this share of the distance, until less than the last stretch is left.
BOUNDARY_APPROACH = 0.75
LAST_STRETCH = 1e-3
# The autoregressive boundary itself has no likelihood.
AR_LIMIT = 1 - 1e-8
# A search that drags on measures the true Hessian after every so many steps.
REFRESH = 15


@dataclass(frozen=True)
class Point:
    """The logarithm of the objective, with derivatives by the partial autocorrelations."""

    partials: Floats
    estimates: Unknowns
    sum_of_squares: float
    value: float
    gradient: Floats
    curvature: Floats

    def progress(self, number: int, damping: float) -> ArimaIteration:
        parameters, constant = self.estimates.parameters, self.estimates.constant
        return ArimaIteration(
            number, parameters, constant, self.sum_of_squares, exp(self.value), damping
        )


def evaluate(
    problem: DifferencedSeries, partials: Floats, constant: float, exact: bool
) -> Point | None:
    """None where the model is so near a unit root that its matrices are singular."""
    parameters, chain = partials.copy(), np.eye(len(partials))
    for part in problem.orders.slices.values():
        if part.stop - part.start > 1:
            parameters[part], chain[part, part] = from_partials(partials[part])
    filters = Filter(problem, parameters)
    estimates = filters.concentrate(constant)
    if estimates is None:
        return None
    z = filters.autoregression(estimates.backforecasts, estimates.constant)
    terms = filters.terms(z)
    total = float(filters.inner(terms, terms))
    slopes = filters.parameter_slopes(z)
    cross = filters.inner(filters.linear_slopes, slopes)
    explained = solve_definite(filters.linear_curvature, cross)
    if explained is None or not total > 0:
        return None
    value, gradient = log(total), filters.inner(slopes, terms) * (2 / total)
    curvature = (filters.inner(slopes, slopes) - cross.T @ explained) * (2 / total)
    if exact:
        if (determinant := filters.log_determinant()) is None:
            return None
        value += determinant[0] / len(problem.differenced)
        gradient += determinant[1] / len(problem.differenced)
    return Point(partials, estimates, total, value, gradient @ chain, chain.T @ curvature @ chain)


def descend(
    problem: DifferencedSeries,
    start: Unknowns,
    controls: ArimaControls,
    monitor: Monitor,
    *,
    exact: bool,
) -> SearchEnd:
    limits = np.full(len(start.parameters), controls.partial_limit)
    for kind in ("ar", "seasonal_ar"):
        limits[problem.orders.slices[kind]] = min(controls.partial_limit, AR_LIMIT)
    partials = np.clip(problem.orders.partials(start.parameters), -limits, limits)
    point = evaluate(problem, partials, start.constant, exact)
    if point is None:
        raise singular_start()
    damping, curvature, number = controls.damping, _definite(point.curvature), 0
    monitor(point.progress(0, damping))
    status = None
    while status is None:
        step = _step(point, curvature, damping, limits)
        promise = np.inf if step is None else -float(point.gradient @ step)
        trial = None
        if step is not None and promise > SETTLED and number < controls.iterations:
            trial = evaluate(problem, point.partials + step, point.estimates.constant, exact)
        if trial is not None and trial.value < point.value:
            fall, number, damping = point.value - trial.value, number + 1, controls.relaxed(damping)
            if number % REFRESH == 0:
                curvature = _definite(_measure_curvature(problem, trial, exact))
            elif fall > SLOW_PROGRESS:
                curvature = _definite(trial.curvature)
            else:
                curvature = _learn(curvature, point, trial)
            point = trial
            monitor(point.progress(number, damping))
            if controls.is_met(-expm1(-fall), damping):
                status = ArimaStatus.CONVERGED
        elif 0 <= promise * (1 + damping) <= SETTLED_WITHIN_ROUNDING and (
            damping < 1 or _is_level(point, limits)
        ):
            status = ArimaStatus.CONVERGED
        elif number == controls.iterations:
            status = ArimaStatus.ITERATION_LIMIT
        elif damping > LARGEST_DAMPING:
            status = ArimaStatus.CONVERGED if _is_level(point, limits) else ArimaStatus.STALLED
        else:
            # Damping far below this would only repeat the step that has just failed.
            damping = max(damping * controls.damping_factor, 0.01)
    return SearchEnd(point.estimates, exp(point.value), status, number, damping)


def singular_start() -> InvalidParametersError:
    return InvalidParametersError(
        "the backforecasts cannot be computed from the parameters given.",
        mend="Give values nearer to zero.",
    )


def _is_pressed(point: Point, limits: Floats) -> Bools:
    """Which partials are on the boundary, with the objective falling outwards."""
    return (np.abs(point.partials) >= limits - 1e-15) & (point.gradient * point.partials <= 0)


def _is_level(point: Point, limits: Floats) -> bool:
    return bool(np.all(_is_pressed(point, limits) | (np.abs(point.gradient) < 1e-4)))


def _step(point: Point, curvature: Floats, damping: float, limits: Floats) -> Floats | None:
    """The damped Newton step; a partial that would go too far is held, and the rest re-solved."""
    reach = []
    for room in (limits + point.partials, limits - point.partials):
        reach.append(np.where(room < LAST_STRETCH, room, BOUNDARY_APPROACH * room))
    matrix = curvature + np.diag(damping * np.maximum(np.abs(curvature.diagonal()), 0.01))
    held = _is_pressed(point, limits)
    step = np.zeros(len(limits))
    while True:
        free = ~held
        rows = matrix[free]
        moves = solve_definite(rows[:, free], -point.gradient[free] - rows[:, held] @ step[held])
        if moves is None:
            return None
        step[free] = moves
        allowed = np.minimum(np.maximum(step, -reach[0]), reach[1])
        beyond = allowed != step
        if not beyond.any():
            return step
        step, held = allowed, held | beyond


def _learn(curvature: Floats, old: Point, new: Point) -> Floats:
    """The BFGS update, with Powell's (1978) guard to keep it positive definite."""
    step, change = new.partials - old.partials, new.gradient - old.gradient
    expected = curvature @ step
    assumed, found = step @ expected, step @ change
    if not assumed > 0:
        return _definite(new.curvature)
    if found < 0.2 * assumed:
        share = 0.8 * assumed / (assumed - found)
        change, found = share * change + (1 - share) * expected, 0.2 * assumed
    updated: Floats = (
        curvature + change[:, None] * (change / found) - expected[:, None] * (expected / assumed)
    )
    return updated


def _measure_curvature(problem: DifferencedSeries, point: Point, exact: bool) -> Floats:
    """The Hessian by differences of the gradient, taken inwards."""
    rows = []
    for move in np.diag(-np.copysign(1e-6, point.partials)):
        near = evaluate(problem, point.partials + move, point.estimates.constant, exact)
        if near is None:
            return point.curvature
        rows.append((near.gradient - point.gradient) / move.sum())
    hessian: Floats = np.array(rows)
    return (hessian + hessian.T) / 2


def _definite(curvature: Floats) -> Floats:
    """With negative eigenvalues reflected; even H can have some, as it subtracts squares."""
    if solve_definite(curvature, curvature) is not None:
        return curvature
    values, vectors = np.linalg.eigh(curvature)
    reflected: Floats = (vectors * np.maximum(np.abs(values), 1e-6)) @ vectors.T
    return reflected
