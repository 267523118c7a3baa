"""Graduations as linear operators: their mixtures, and their matrices."""

from collections.abc import Callable, Iterable

import numpy as np

from graduation.arrays import Floats
from graduation.engine.smoothing import banded
from graduation.engine.smoothing.penalised import Solution

Operator = Callable[[Floats], Floats]


class Mixture:
    """A weighted sum of operators, none of which is itself a mixture."""

    def __init__(self, parts: Iterable[tuple[Operator, float]]) -> None:
        self.parts: list[tuple[Operator, float]] = []
        for operator, share in parts:
            inner = operator.parts if isinstance(operator, Mixture) else [(operator, 1.0)]
            self.parts += [(each, share * part) for each, part in inner]

    def __call__(self, series: Floats) -> Floats:
        return np.asarray(sum(share * operator(series) for operator, share in self.parts))


def unit_responses(operator: Operator, length: int) -> Floats:
    """The operator applied to each row of the identity; its Whittaker parts are done together."""
    responses, factors, weights = np.zeros((length, length)), [], []
    for part, share in Mixture([(operator, 1.0)]).parts:
        if isinstance(part, Solution):
            factors.append(part.factor)
            weights.append(share * part.weights)
        else:
            responses += share * part(np.eye(length))
    if factors:
        responses += banded.summed_inverses(factors, np.array(weights))
    return responses
