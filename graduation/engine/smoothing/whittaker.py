"""Whittaker-Henderson graduation, with the amount of smoothing chosen by REML."""

import math

import numpy as np

from graduation.engine.smoothing.penalised import Likelihood, Penalty, Solution
from graduation.errors import InputError

# Past this multiple of the mean weight, the weights drown in the penalty's rounding errors.
_STIFFEST = 1e12


def graduate_at(data: Likelihood, penalty: Penalty, smoothing: float) -> Solution:
    """The graduation for a given amount of smoothing."""
    limit = _STIFFEST * data.weights.mean()
    if not 0 < smoothing <= limit:
        raise InputError(f"lambda must be above 0 and, for these weights, at most {limit:.2g}.")
    try:
        return data.solve(penalty, smoothing, None)
    except np.linalg.LinAlgError:
        raise _singular() from None


def graduate_by_reml(
    data: Likelihood, penalty: Penalty, *, lean: float = 0.0, near: Solution | None = None
) -> Solution:
    """The graduation that minimises the REML criterion plus `lean` times log(lambda).

    With `near`, the solution of a like problem, the search is a rough one from its lambda.
    """
    search = _LambdaSearch(data, penalty, lean, near)
    if near is None:
        search.scan()
    else:
        search.descend(math.log10(near.smoothing))
    for step in (1.0, 0.2, 0.02) if near is None and not lean else (1.0,):
        search.refine(step)
    if search.best is None:
        raise _singular()
    return search.best


def _singular() -> InputError:
    return InputError(
        "the equations of the graduation cannot be solved accurately.",
        mend="Long gaps or very unequal weights are the usual cause: try a lower order z.",
    )


class _LambdaSearch:
    """Minimisation over log10(lambda), keeping only the best solution and the latest."""

    def __init__(
        self, data: Likelihood, penalty: Penalty, lean: float, near: Solution | None
    ) -> None:
        self._data, self._penalty, self._lean, self._latest = data, penalty, lean, near
        stiffest = min(
            100.0 * len(data.weights) ** (2 * penalty.order),
            _STIFFEST / penalty.bands[0].max(),
        )
        self._highest = math.log10(stiffest * data.weights.mean())
        self._lowest = math.log10(1e-4 * np.quantile(data.weights[data.weights > 0], 0.1))
        self._lowest = min(max(self._lowest, self._highest - 24), self._highest)
        self._scores: dict[float, float] = {}
        self._place = self._highest
        self._least = math.inf
        self.best: Solution | None = None

    def scan(self) -> None:
        """Go from stiff to supple, until the criterion is far past a minimum."""
        for place in np.arange(self._highest, self._lowest - 1, -1.0).tolist():
            if self._score(place) > self._least + 20 + 0.2 * len(self._data.weights):
                break

    def descend(self, start: float) -> None:
        self._score(start)
        for direction in (-1.0, 1.0):
            least = math.inf
            while self._least < least:
                least = self._least
                self._score(self._place + direction)

    def refine(self, step: float) -> None:
        """Try the lowest point of the parabola through the best place and its neighbours."""
        centre = self._place
        left, middle, right = (self._score(centre + shift) for shift in (-step, 0.0, step))
        curvature = left - 2 * middle + right
        if 0 < curvature < math.inf:
            self._latest = self.best
            self._score(centre + step * min(max((left - right) / (2 * curvature), -2), 2))

    def _score(self, place: float) -> float:
        place = round(min(max(place, self._lowest), self._highest), 9)
        if place not in self._scores:
            try:
                self._latest = self._data.solve(self._penalty, 10.0**place, self._latest)
                score = self._latest.criterion + self._lean * math.log(10) * place
            except np.linalg.LinAlgError:
                score = math.inf
            self._scores[place] = score
            if score < self._least:
                self._place, self._least, self.best = place, score, self._latest
        return self._scores[place]
