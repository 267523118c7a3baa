"""Problems whose answers are known without the product."""

import mpmath
import numpy as np


def autoregression(n=10, beta=0.8, start=1.0):
    """The least-squares estimate of beta: the example of Magnus and Pesaran, and of G01NBF."""
    lags = np.subtract.outer(np.arange(n), np.arange(n))
    response = np.tril(beta ** np.abs(lags))
    return {
        "a": 0.5 * (np.abs(lags) == 1),
        "b": np.diag([1.0] * (n - 1) + [0.0]),
        "cov": response @ response.T,
        "mean": start * beta ** np.arange(1, n + 1),
    }


def chi_square_moment(df, power, noncentrality=0):
    half = mpmath.mpf(df) / 2
    central = 2**power * mpmath.gamma(half + power) / mpmath.gamma(half)
    return float(central * mpmath.hyp1f1(-power, half, -mpmath.mpf(noncentrality) / 2))


def disguised(rng, *, condition=10.0, **problem):
    """The same problem, given for independent variables z, in the coordinates x = Mz."""
    n = len(problem["a"])
    left, right = (np.linalg.qr(rng.normal(size=(n, n)))[0] for _ in range(2))
    mixing = left * np.geomspace(1, condition, n) @ right
    back = np.linalg.inv(mixing)
    turned = {"cov": mixing @ mixing.T}
    for name, value in problem.items():
        if name == "mean":
            turned[name] = mixing @ value
        elif name == "linear":
            turned[name] = value @ back
        else:
            turned[name] = back.T @ value @ back
    return turned


def f_ratio(p, q):
    """A chi-square on p degrees of freedom over an independent one on q."""
    return {"a": np.diag([1.0] * p + [0.0] * q), "b": np.diag([0.0] * p + [1.0] * q)}


def forms(matrix, x):
    return np.vecdot(x @ matrix, x)
