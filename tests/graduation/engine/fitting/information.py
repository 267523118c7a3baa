"""Covariances of fitted curves from their definitions, with derivatives by differences."""

import numpy as np
from numpy.testing import assert_allclose


def slopes(function, parameters):
    """Central differences, with a column for each parameter."""
    steps = 1e-5 * np.diag(np.abs(parameters))
    changes = [(function(parameters + h) - function(parameters - h)) / (2 * h.sum()) for h in steps]
    return np.stack(changes, axis=-1)


def inverse_information(jacobian, weights):
    return np.linalg.inv(jacobian.T * weights @ jacobian)


def sandwich(jacobian, weights, variances):
    bread = inverse_information(jacobian, weights)
    return bread @ (jacobian.T * weights**2 * variances @ jacobian) @ bread


def carried(jacobian, covariance):
    """The variances of the quantities that have these derivatives."""
    return np.sum(jacobian @ covariance * jacobian, axis=-1)


def assert_covariance(found, expected, tolerance=1e-5):
    """On the scale of correlations, so that small entries count and zeros need not be exact."""
    sd = np.sqrt(np.diagonal(expected))
    units = np.outer(sd, sd) + 1e-300
    assert_allclose(found / units, expected / units, atol=tolerance, rtol=0)
