"""What every method delivers, and blends of such fits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from graduation.arrays import Floats
from graduation.engine.smoothing import banded
from graduation.engine.smoothing.operators import Mixture, Operator
from graduation.engine.smoothing.penalised import Solution

_LEAST_SHARE = 0.005


@dataclass(frozen=True, eq=False)
class LinearFit:
    """A graduation on the scale that was smoothed, which may be logarithms.

    `apply` is the graduation as a linear operator, with all its choices held fixed; it takes one
    series or one in each row. `parameters` is its trace.
    """

    values: Floats
    se: Floats
    parameters: float
    apply: Operator

    @classmethod
    def of(cls, solution: Solution) -> Self:
        return cls.of_each([solution])[0]

    @classmethod
    def of_each(cls, solutions: Sequence[Solution]) -> list[Self]:
        """With Wahba's (1983) Bayesian standard errors, which allow for bias on average.

        The solutions have one length and order.
        """
        factors = [solution.factor for solution in solutions]
        joined = factors[0] if len(factors) == 1 else np.concatenate(factors, axis=1)
        inverses = np.abs(banded.inverse_diagonal(joined)).reshape(len(factors), -1)
        return [
            cls(one.values, np.sqrt(one.scale * inverse), float(one.weights @ inverse), one)
            for one, inverse in zip(solutions, inverses, strict=True)
        ]


def shares_by(scores: Sequence[float]) -> list[float]:
    """Shares in proportion to exp(-score / 2), without those too small to matter."""
    shares = np.exp((min(scores) - np.array(scores)) / 2)
    shares[shares < _LEAST_SHARE * shares.sum()] = 0
    return list((shares / shares.sum()).tolist())


def blended(fits: Sequence[LinearFit], shares: Sequence[float]) -> LinearFit:
    """The weighted mean; disagreement between the fits adds to its standard errors."""
    members = [(fit, share) for fit, share in zip(fits, shares, strict=True) if share]

    def mean(figure: Callable[[LinearFit], Floats]) -> Floats:
        return np.asarray(sum(share * figure(fit) for fit, share in members))

    values = mean(lambda fit: fit.values)
    return LinearFit(
        values,
        np.sqrt(mean(lambda fit: fit.se**2 + (fit.values - values) ** 2)),
        sum(share * fit.parameters for fit, share in members),
        Mixture((fit.apply, share) for fit, share in members),
    )
