"""The exact one-step forecast errors of an ARMA series, by Ansley's (1979) band Cholesky factor."""

import numpy as np

from graduation.arrays import Floats
from graduation.engine.arima.lag_polynomials import Divisor, multiply
from graduation.engine.arima.model import ArimaModel

# Far from the start the errors are the plain residuals, so the work may stop at this many cells.
_MOST_CELLS = 2_000_000


def innovations(model: ArimaModel, differenced: Floats, residuals: Floats) -> tuple[Floats, Floats]:
    """The errors scaled to the model's variance, and the factors that they were divided by."""
    from scipy.linalg.lapack import dpbtrf, dtbtrs

    factors = model.orders.factors(model.parameters)
    ar, ma = (np.convolve(factors[kind], factors[f"seasonal_{kind}"]) for kind in ("ar", "ma"))
    width = max(len(ar) - 1, len(ma))
    centred = differenced[: max(4 * width, _MOST_CELLS // width)] - model.constant
    filtered = np.r_[centred[: len(ar) - 1], multiply(centred, ar)[len(ar) - 1 :]]
    scaled, spread = residuals.copy(), np.ones(len(residuals))
    try:
        factor, failed = dpbtrf(_covariance_bands(ar, ma, width, len(centred)), lower=1)
    except np.linalg.LinAlgError:
        return scaled, spread
    if not failed:
        scaled[: len(centred)] = dtbtrs(factor, filtered, uplo="L")[0]
        spread[: len(centred)] = factor[0]
    return scaled, spread


def _covariance_bands(ar: Floats, ma: Floats, width: int, length: int) -> Floats:
    """Of the series that is w up to the autoregression's span, and its moving average after."""
    span = len(ar) - 1
    psi = Divisor(ar, len(ma))(ma)
    of_averages, mixed = np.zeros((2, width + 1))
    of_averages[: len(ma)] = np.correlate(ma, ma, "full")[len(ma) - 1 :]
    mixed[: len(ma)] = np.correlate(ma, psi, "full")[len(ma) - 1 :]
    lags, system = np.arange(span + 1), np.zeros((span + 1, span + 1))
    np.add.at(system, (lags[:, None], np.abs(lags[:, None] - lags)), ar)
    autocovariances = np.linalg.solve(system, mixed[: span + 1])
    bands = np.repeat(of_averages[:width, None], length, axis=1)
    for column in range(min(span, length)):
        bands[:, column] = mixed[:width]
        bands[: span - column, column] = autocovariances[: span - column]
    return bands
