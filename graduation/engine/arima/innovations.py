"""The exact one-step forecast errors of an ARMA series, by Ansley's (1979) band Cholesky factor."""

import numpy as np

from graduation.arrays import Floats
from graduation.engine.arima.band_covariance import BandCovariance
from graduation.engine.arima.lag_polynomials import multiply
from graduation.engine.arima.model import ArimaModel

# Far from the start the errors are the plain residuals, so the work may stop at this many cells.
_MOST_CELLS = 2_000_000


def innovations(model: ArimaModel, differenced: Floats, residuals: Floats) -> tuple[Floats, Floats]:
    """The errors scaled to the model's variance, and the factors that they were divided by."""
    factors = model.orders.factors(model.parameters)
    ar, ma = (np.convolve(factors[kind], factors[f"seasonal_{kind}"]) for kind in ("ar", "ma"))
    width = max(len(ar) - 1, len(ma))
    centred = differenced[: max(4 * width, _MOST_CELLS // width)] - model.constant
    filtered = np.r_[centred[: len(ar) - 1], multiply(centred, ar)[len(ar) - 1 :]]
    scaled, spread = residuals.copy(), np.ones(len(residuals))
    covariance = BandCovariance(len(ar) - 1, len(ma) - 1, len(centred))
    whitened = covariance.whiten(np.r_[ar, 0][None], np.r_[ma, 0][None], filtered[None, None])
    if whitened is not None:
        scaled[: len(centred)], spread[: len(centred)] = whitened[0][0, 0], whitened[1][0]
    return scaled, spread
