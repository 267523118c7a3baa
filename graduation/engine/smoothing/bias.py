"""Standard errors that allow for the bias of smoothing where rates are low.

A rate is a sum of causes. A small one, such as accidents among the young, is lost in a high rate
and makes a sharp bend in the logarithm of a low one. But the amount of smoothing is settled where
events are many, and few events cannot show that it is too much elsewhere. So a graduation is also
judged by a posterior that is the more supple, the further the rate lies below the highest.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from graduation.engine.smoothing.linear_fit import LinearFit
from graduation.engine.smoothing.penalty import Penalty
from graduation.engine.smoothing.scales import LogRates, Measurements
from graduation.engine.smoothing.whittaker import graduate_at
from graduation.errors import InputError

# Lambda at a rate exp(-_DEPTH) of the highest, and the power of the rate by which it grows. They
# were set on the benchmark of bands.
_SMOOTHING, _DEPTH, _POWER = 60.0, 8.0, 1.4
_SUPPLEST = 0.8
# The supple graduation is biased the same way, so it shows only a part of the bias.
_UNSEEN_BIAS = 1.3


def with_bias(problem: Measurements, fit: LinearFit, smoothing: float) -> LinearFit:
    """`smoothing` is the lambda that the data chose for second differences."""
    if not isinstance(problem, LogRates):
        return fit
    series = problem.series
    depth = fit.values[~series.missing].max() - fit.values[1:-1]
    allowed = _SMOOTHING * np.exp(_POWER * (_DEPTH - depth)).clip(_SUPPLEST)
    penalty = Penalty.of(len(fit.values), 2, np.minimum(allowed / smoothing, 1), series.x)
    with suppress(InputError):
        supple = LinearFit.of(graduate_at(problem.likelihood(2), penalty, smoothing, fit.values))
        bias = _UNSEEN_BIAS * (fit.values - supple.values)
        return replace(fit, se=np.maximum(fit.se, np.hypot(supple.se, bias)))
    return fit
