import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from graduation.engine.polynomials.orthonormal import (
    EqualPointsError,
    VanishingNormError,
    orthonormal_polynomials,
)
from graduation.errors import InputError, LimitError


def test_the_certified_example():
    values = orthonormal_polynomials([1, 2, 3], 2).values.round(3)
    assert values.T.tolist() == [[0.577] * 3, [-0.707, 0, 0.707], [0.408, -0.816, 0.408]]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("spacing", ["equal", "random", "geometric", "years"])
def test_orthonormal_up_to_the_last_degree(seed, spacing):
    rng = np.random.default_rng(seed)
    x = {
        "equal": np.arange(200.0),
        "random": rng.normal(size=200),
        "geometric": np.geomspace(1e-3, 1e3, 200),
        "years": 1900 + rng.random(200).cumsum(),
    }[spacing]
    weights = 10 ** rng.uniform(-3 * seed, 3 * seed, 200)
    values = orthonormal_polynomials(x, 199, weights=weights).values
    assert np.abs(values.T * weights @ values - np.eye(200)).max() < 1e-13


def test_the_constants_of_equally_spaced_points_are_chebyshevs():
    n, k = 200, np.arange(1, 200)
    basis = orthonormal_polynomials(np.arange(n), n - 1)
    assert_allclose(basis.norms[1:], k / 2 * np.sqrt((n * n - k * k) / (4 * k * k - 1)), rtol=1e-12)
    assert_allclose(basis.shifts, 0, atol=1e-11)


def test_against_the_bare_recurrence_in_high_precision():
    rng = np.random.default_rng(4)
    x, weights, new = rng.random(60), rng.random(60), np.array([-0.1, 0.4321, 1.2])
    with mpmath.workdps(150):
        points = np.array([mpmath.mpf(value) for value in [*x, *new]])
        mass = np.r_[weights, 0, 0, 0]
        rows, row, norm = [0 * points], 0 * points + 1, 0
        for _ in range(60):
            norm = mpmath.sqrt((mass * row * row).sum())
            rows.append(row / norm)
            row = (points - (mass * points * rows[-1] ** 2).sum()) * rows[-1] - rows[-2] * norm
    exact = np.array(rows[1:], dtype=float).T
    basis = orthonormal_polynomials(x, 59, weights=weights)
    assert_allclose(basis.values, exact[:60], atol=1e-10)
    assert_allclose(basis.evaluate(x[::-1]), exact[59::-1], atol=1e-10)
    assert_allclose(basis.evaluate(new), exact[60:], rtol=1e-9)


def test_ordinary_coefficients_describe_the_same_polynomials():
    basis = orthonormal_polynomials([3, -1, 0.5, 2, 7], 4, weights=[1, 2, 3, 4, 5])
    powers = basis.power_coefficients()
    assert_allclose(np.vander(basis.x, increasing=True) @ powers, basis.values, atol=1e-13)
    assert (powers.diagonal() > 0).all()


def test_one_point():
    basis = orthonormal_polynomials([5], 0, weights=[4])
    assert basis.evaluate(2.0).tolist() == [0.5]


@pytest.mark.parametrize(
    ("x", "degree", "weights", "error"),
    [
        ([1, 2, 1], 1, None, EqualPointsError),
        ([1, 2, 3], 3, None, VanishingNormError),
        ([0, 1e-17, 1], 2, None, VanishingNormError),
        ([1, 2, 3], 2, [1, 1, 1e-60], VanishingNormError),
        ([1, 2, 3], 1, [1, 0, 1], InputError),
        ([1, 2, 3], 1, [1, 1], InputError),
        ([1, np.nan], 1, None, InputError),
        ([], 0, None, InputError),
        ([1, 2], -1, None, InputError),
        (np.arange(100_000), 5000, None, LimitError),
    ],
)
def test_faults_are_named(x, degree, weights, error):
    with pytest.raises(error):
        orthonormal_polynomials(x, degree, weights=weights)
