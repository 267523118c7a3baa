"""The methods as dense matrices, straight from their definitions."""

import numpy as np


def matrix_of(table, m):
    a = table.shape[1] - 1
    matrix = np.zeros((m, m))
    for t in range(a):
        matrix[t, : 2 * a + 1] = table[:, t]
        matrix[m - 1 - t, -2 * a - 1 :] = table[::-1, t]
    for t in range(a, m - a):
        matrix[t, t - a : t + a + 1] = table[:, a]
    return matrix


def penalty(m, order):
    differences = np.diff(np.eye(m), order, axis=0)
    return differences.T @ differences


def operator_of(smooth, missing):
    """The matrix of a linear graduation, found by graduating unit vectors."""
    columns = [smooth(np.where(missing, np.nan, unit)).graduated for unit in np.eye(len(missing))]
    return np.column_stack(columns)


def mortality(length=61, exposure=20_000.0):
    """Death rates with a bend in their logarithm, and exposures that fall with age."""
    ages = np.linspace(0, 1, length)
    return np.exp(-7.5 + 5.5 * ages + 0.3 * np.sin(4 * ages)), exposure * (1 - 0.9 * ages**3)
