"""Which search to run, and from where."""

from dataclasses import replace

import numpy as np

from graduation.arrays import Floats
from graduation.engine.arima.controls import (
    ArimaControls,
    ArimaIteration,
    ArimaStatus,
    Monitor,
    SearchEnd,
)
from graduation.engine.arima.marquardt_g13aef import marquardt
from graduation.engine.arima.marquardt_partials import descend, singular_start
from graduation.engine.arima.preliminary import autocorrelations, preliminary_estimates
from graduation.engine.arima.result import Method
from graduation.engine.arima.sum_of_squares import DifferencedSeries, Filter, Unknowns

CANCELLING_ROOT = 0.9
CLEARLY_LOWER = 1 - 1e-8


def ignore(_: ArimaIteration) -> None:
    """The monitor that shows nothing."""


def estimate(
    problem: DifferencedSeries,
    parameters: Floats | None,
    constant: float | None,
    method: Method,
    controls: ArimaControls,
    monitor: Monitor = ignore,
) -> SearchEnd:
    """Search from the start values given, or from our own where they are None."""
    orders = problem.orders
    as_published = method == "ls" and controls.tolerance is not None
    if constant is None:
        from_zero = as_published and controls.iterations > 0
        constant = 0.0 if from_zero else float(problem.differenced.mean())
    first = np.zeros(orders.parameter_count) if parameters is None else parameters
    start = Unknowns(np.zeros(orders.ma_span), first, constant)
    if controls.iterations == 0:
        return _without_search(problem, start, controls)
    if as_published:
        return marquardt(problem, start, controls, monitor)
    best = descend(problem, start, controls, monitor, exact=method == "ml")
    if parameters is not None or controls.tolerance is not None or method == "ls":
        return best
    for other in _other_starts(problem):
        start = replace(start, parameters=other)
        steps: list[ArimaIteration] = []
        outcome = descend(problem, start, controls, steps.append, exact=True)
        if outcome.objective < best.objective * CLEARLY_LOWER:
            best = outcome
            for step in steps:
                monitor(step)
    return best


def _without_search(
    problem: DifferencedSeries, start: Unknowns, controls: ArimaControls
) -> SearchEnd:
    filters = Filter(replace(problem, estimate_constant=False), start.parameters)
    estimates = filters.concentrate(start.constant)
    if estimates is None or not (total := filters.sum_of_squares(estimates)) > 0:
        raise singular_start()
    return SearchEnd(estimates, total, ArimaStatus.NOT_SEARCHED, 0, controls.damping)


def _other_starts(problem: DifferencedSeries) -> list[Floats]:
    """More starts for mixed models, whose likelihood often has several maxima.

    They are the moment estimates, and the two ends of the ridge on which an autoregressive and
    a moving-average root cancel.
    """
    orders = problem.orders
    pairs = [
        [orders.slices[ar].start, orders.slices[ma].start]
        for ar, ma, mixed in (
            ("ar", "ma", orders.p * orders.q),
            ("seasonal_ar", "seasonal_ma", orders.P * orders.Q),
        )
        if mixed
    ]
    if not pairs:
        return []
    correlations = autocorrelations(problem.differenced, orders.ar_span + orders.ma_span)
    moments = preliminary_estimates(correlations, orders).parameters
    starts = [moments]
    for root in (CANCELLING_ROOT, -CANCELLING_ROOT):
        starts.append(np.zeros(orders.parameter_count))
        starts[-1][pairs[0]] = root
    return starts
