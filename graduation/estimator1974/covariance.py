"""The covariance matrix of the estimates (Berge 1974, section 2.1)."""

import numpy as np

from graduation.arrays import Floats
from graduation.curves import Curve
from graduation.estimator1974.data import DataSet
from graduation.fitting.verdicts import CovarianceStatus

# Numerical derivatives have about ten digits, so a smaller singular value may be their error.
_SINGULAR = 1e-8


def covariance_of(
    curve: Curve, parameters: Floats, data: DataSet, minimum: float
) -> tuple[Floats, CovarianceStatus]:
    """(J'MJ)^-1 J'MVMJ (J'MJ)^-1, or F/(n - N) (J'MJ)^-1 where there are no exposures.

    The original inverts J'MJ. We decompose the root of M times J, which keeps twice the digits.
    """
    used, size = data.used, len(parameters)
    missing = np.full((size, size), np.nan)
    weights = data.weights[used]
    design = np.sqrt(weights)[:, None] * curve.values_and_jacobian(parameters, data.ages[used])[1]
    with np.errstate(all="ignore"):
        lengths = np.linalg.norm(design, axis=0)
        design /= lengths
        if not np.isfinite(design).all():
            return missing, CovarianceStatus.SINGULAR
        left, singular, right = np.linalg.svd(design, full_matrices=False)
        if singular[-1] <= _SINGULAR * singular[0]:
            return missing, CovarianceStatus.SINGULAR
        if data.exposures is not None:
            variances = weights * np.abs(data.rates[used]) / data.exposures[used]
        elif len(weights) > size:
            variances = np.full(len(weights), minimum / (len(weights) - size))
        else:
            return missing, CovarianceStatus.NO_RESIDUALS
        root = (right.T / singular / lengths[:, None]) @ (left.T * np.sqrt(variances))
        covariance = root @ root.T
    if not np.isfinite(covariance).all():
        return missing, CovarianceStatus.SINGULAR
    return covariance, CovarianceStatus.TRUSTWORTHY
