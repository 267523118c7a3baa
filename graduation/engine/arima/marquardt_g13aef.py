"""The search of NAG's G13AEF, step for step: Marquardt (1963) on backforecasts and parameters."""

import numpy as np

from graduation.arrays import Floats
from graduation.engine.arima.controls import (
    LARGEST_DAMPING,
    ArimaControls,
    ArimaIteration,
    ArimaStatus,
    Monitor,
    SearchEnd,
)
from graduation.engine.arima.lag_polynomials import solve_definite
from graduation.engine.arima.sum_of_squares import DifferencedSeries, Filter, Unknowns

# A step that promises to lower S by less than this fraction is lost in rounding.
ROUNDING = 1e-13


def marquardt(
    problem: DifferencedSeries, start: Unknowns, controls: ArimaControls, monitor: Monitor
) -> SearchEnd:
    estimates, damping = start, controls.damping
    filters = Filter(problem, start.parameters)
    total = filters.sum_of_squares(start)
    monitor(ArimaIteration(0, start.parameters, start.constant, total, total, damping))
    for number in range(1, controls.iterations + 1):
        gradient, curvature = filters.linearise(estimates)
        diagonal = np.diag(np.abs(curvature.diagonal()))
        while True:
            step = solve_definite(curvature + damping * diagonal, -gradient)
            if step is not None:
                if damping < 1 and -gradient @ step <= ROUNDING * total:
                    return _end(estimates, total, ArimaStatus.CONVERGED, number - 1, damping)
                trial = _moved(problem, estimates, step)
                if problem.orders.is_valid(trial.parameters, controls.partial_limit):
                    filters = Filter(problem, trial.parameters)
                    if 0 < (lower := filters.sum_of_squares(trial)) < total:
                        break
            damping *= controls.damping_factor
            if damping > LARGEST_DAMPING:
                return _end(estimates, total, ArimaStatus.STALLED, number - 1, damping)
        reduction, estimates, total = 1 - lower / total, trial, lower
        damping = controls.relaxed(damping)
        monitor(ArimaIteration(number, trial.parameters, trial.constant, total, total, damping))
        if controls.is_met(reduction, damping):
            return _end(estimates, total, ArimaStatus.CONVERGED, number, damping)
    return _end(estimates, total, ArimaStatus.ITERATION_LIMIT, controls.iterations, damping)


def _end(at: Unknowns, total: float, status: ArimaStatus, steps: int, damping: float) -> SearchEnd:
    return SearchEnd(at.parameters, at.constant, total, status, steps, damping, at.backforecasts)


def _moved(problem: DifferencedSeries, estimates: Unknowns, step: Floats) -> Unknowns:
    count = problem.orders.ma_span
    end = count + problem.orders.parameter_count
    return Unknowns(
        estimates.backforecasts + step[:count],
        estimates.parameters + step[count:end],
        estimates.constant + float(step[end:].sum()),
    )
