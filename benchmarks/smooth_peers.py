"""Whittaker-Henderson with REML from its definition, sharing no code with the product."""

import numpy as np
from scipy.optimize import minimize_scalar

from graduation.arrays import Floats


def whittaker_reml(values: Floats, weights: Floats) -> Floats:
    """Second differences, for values with known variances 1 / weights."""
    roots = np.sqrt(weights)
    _, singular, basis = np.linalg.svd(np.diff(np.diag(1 / roots), 2, axis=0), full_matrices=False)
    components = basis @ (roots * values)

    def removed(log_lambda: float) -> Floats:
        return 1 / (1 + 10**-log_lambda / singular**2)

    def criterion(log_lambda: float) -> float:
        return float(removed(log_lambda) @ components**2 - np.log(removed(log_lambda)).sum())

    start = min(np.arange(-2, 12.0, 0.5), key=criterion)
    found = minimize_scalar(criterion, bounds=(start - 0.5, start + 0.5), method="bounded")
    return values - basis.T @ (removed(found.x) * components) / roots


def weighted_by_deaths(deaths: Floats, exposure: Floats) -> Floats:
    """The classical form: log crude rates, weighted by the observed deaths."""
    return whittaker_reml(np.log((deaths + 0.5) / exposure), deaths + 0.5)


def weighted_by_fit(deaths: Floats, exposure: Floats) -> Floats:
    """The Poisson form: working values, weighted by the fitted deaths."""
    logs = weighted_by_deaths(deaths, exposure)
    for _ in range(8):
        expected = exposure * np.exp(logs)
        logs = whittaker_reml(logs + deaths / expected - 1, expected)
    return logs
