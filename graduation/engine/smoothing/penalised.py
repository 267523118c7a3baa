"""Penalised likelihood at a given amount of smoothing, for measurements and for counts."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from graduation.arrays import Floats
from graduation.engine.smoothing import banded

_MOST_NEWTON_STEPS = 60
_LONGEST_STEP = 3.0
_LOG_RANGE = 300.0


def unlogged(logs: Floats) -> Floats:
    """exp, kept finite however far a graduation is extrapolated."""
    return np.exp(np.minimum(np.maximum(logs, -_LOG_RANGE), _LOG_RANGE))


class Penalty:
    """The sum of squared differences of some order; at uneven `x`, of divided differences.

    `stiffness` weights each difference. Uneven x is measured in its median step.
    """

    def __init__(
        self, length: int, order: int, stiffness: Floats | None = None, x: Floats | None = None
    ) -> None:
        self.order = order
        self.rank = length - order
        self.stiffness = np.ones(self.rank) if stiffness is None else stiffness
        self._even = x is None
        self._coefficients = np.diff(np.eye(order + 1), order)[::-1, 0]
        if x is not None:
            self._coefficients = _divided(x / np.median(np.diff(x)), order)
        self.bands = banded.difference_bands(self.stiffness, self._coefficients)

    def differences(self, values: Floats) -> Floats:
        if self._even:
            return np.correlate(values, self._coefficients)
        terms = (row * values[k : k + self.rank] for k, row in enumerate(self._coefficients))
        return np.asarray(sum(terms))

    def size(self, values: Floats) -> float:
        return float(self.stiffness @ self.differences(values) ** 2)

    def pull(self, values: Floats) -> Floats:
        """Half the gradient. Differencing first keeps rounding errors out of polynomials."""
        weighted = self.stiffness * self.differences(values)
        if self._even:
            return np.convolve(weighted, self._coefficients)
        total = np.zeros(len(values))
        for k, row in enumerate(self._coefficients):
            total[k : k + self.rank] += row * weighted
        return total


def _divided(x: Floats, order: int) -> Floats:
    """Scaled so that their squares add up to the integral of the squared derivative."""
    windows = sliding_window_view(x, order + 1).T
    gaps = windows[:, None] - windows + np.eye(order + 1)[..., None]
    cells = (windows[-1] - windows[0]) / order
    return np.asarray(math.factorial(order) * np.sqrt(cells) / gaps.prod(axis=1))


@dataclass(frozen=True, eq=False)
class Solution:
    """`criterion` is -2 log restricted likelihood; `scale` the variance at weight one."""

    values: Floats
    smoothing: float
    weights: Floats
    factor: Floats
    scale: float
    criterion: float

    def apply(self, series: Floats) -> Floats:
        return banded.solve(self.factor, self.weights * series)

    @cached_property
    def _inverse(self) -> Floats:
        return np.abs(banded.inverse_diagonal(self.factor))

    @property
    def se(self) -> Floats:
        """Wahba's (1983) Bayesian standard errors, which allow for bias on average."""
        return np.sqrt(self.scale * self._inverse)

    @property
    def parameters(self) -> float:
        return float(self.weights @ self._inverse)


def _complexity(factor: Floats, penalty: Penalty, smoothing: float) -> float:
    return float(2 * np.log(factor[0]).sum()) - penalty.rank * math.log(smoothing)


@dataclass(frozen=True, eq=False)
class Normal:
    """Values whose variances are 1 / weights if `known_scale`, and else proportional to that."""

    values: Floats
    weights: Floats
    known_scale: bool = False

    @property
    def informative(self) -> int:
        return int(np.count_nonzero(self.weights))

    def misfit(self, fitted: Floats) -> float:
        return float(self.weights @ (self.values - fitted) ** 2)

    def solve(self, penalty: Penalty, smoothing: float, near: Solution | None) -> Solution:
        factor = banded.factorise(smoothing * penalty.bands, self.weights)
        fitted = self.values - banded.solve(factor, smoothing * penalty.pull(self.values))
        total = self.misfit(fitted) + smoothing * penalty.size(fitted)
        scale = 1.0
        if not self.known_scale:
            freedom = self.informative - penalty.order
            scale = max(total / freedom, 1e-300)
            total = freedom * math.log(scale)
        criterion = total + _complexity(factor, penalty, smoothing)
        return Solution(fitted, smoothing, self.weights, factor, scale, criterion)


class Poisson:
    """Counts whose log rates are graduated; the restricted likelihood is Laplace's."""

    def __init__(self, events: Floats, exposure: Floats, order: int = 2) -> None:
        self.informative = int(np.count_nonzero(events))
        self._level = events.sum() / exposure.sum()
        if self.informative <= order:
            # With so few events the best log rate may be infinite. Half an event, spread over
            # all the exposure, keeps it finite and leaves the overall rate as it was.
            extra = exposure * (0.5 / events.sum())
            events, exposure = events + self._level * extra, exposure + extra
        self.weights = self._events = events
        self._exposure = exposure
        self._least_weight = 1e-8 * events.mean()

    def misfit(self, fitted: Floats) -> float:
        """The deviance, but for a constant."""
        return 2 * float(self._exposure @ unlogged(fitted) - self._events @ fitted)

    def solve(self, penalty: Penalty, smoothing: float, near: Solution | None) -> Solution:
        fitted = self._first_guess(penalty, smoothing) if near is None else near.values
        for _ in range(_MOST_NEWTON_STEPS):
            expected = self._exposure * unlogged(fitted)
            weights = np.maximum(expected, self._least_weight)
            factor = banded.factorise(smoothing * penalty.bands, weights)
            gradient = self._events - expected - smoothing * penalty.pull(fitted)
            step = banded.solve(factor, gradient)
            # Newton's method overshoots on an exponential only when it goes up.
            fitted = fitted + step * (_LONGEST_STEP / max(step.max(), _LONGEST_STEP))
            if step @ gradient < 1e-8 * len(step):
                break
        total = self.misfit(fitted) + smoothing * penalty.size(fitted)
        criterion = total + _complexity(factor, penalty, smoothing)
        return Solution(fitted, smoothing, weights, factor, 1.0, criterion)

    def _first_guess(self, penalty: Penalty, smoothing: float) -> Floats:
        events = self._events + 0.5
        logs = np.log(events / (self._exposure + 0.5 / self._level))
        return Normal(logs, events, known_scale=True).solve(penalty, smoothing, None).values


Likelihood = Normal | Poisson
