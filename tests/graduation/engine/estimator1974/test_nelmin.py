import numpy as np
import pytest

from graduation.engine.estimator1974.nelmin import nelmin


def rosenbrock(x, _rows):
    return 100 * (x[:, 1] - x[:, 0] ** 2) ** 2 + (1 - x[:, 0]) ** 2


def powell_quartic(x, _rows):
    a, b, c, d = x.T
    return (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4


def fourth_powers(x, _rows):
    return (x**4).sum(axis=1)


def search(objective, starts, budget=2000):
    return nelmin(
        objective, starts, 1.0, variance_limit=1e-8, check_every=10, max_evaluations=budget
    )


# The output of John Burkardt's test program for ASA047.
@pytest.mark.parametrize(
    ("objective", "start", "budget", "evaluations", "restarts", "value"),
    [
        (rosenbrock, [-1.2, 1], 500, 157, 0, 0.123903e-5),
        (powell_quartic, [3, -1, 0, 1], 500, 281, 4, 0.647322e-5),
        (fourth_powers, [1] * 10, 2000, 1590, 52, 0.294504e-13),
    ],
)
def test_published_runs(objective, start, budget, evaluations, restarts, value):
    found = search(objective, start, budget)
    assert (found.evaluations[0], found.restarts[0]) == (evaluations, restarts)
    assert found.values[0] == pytest.approx(value, rel=5e-6, abs=0)
    assert found.converged[0]


def test_published_end_points():
    assert search(rosenbrock, [-1.2, 1]).points[0] == pytest.approx([1.00099, 1.00192], rel=5e-6)
    assert search(powell_quartic, [3, -1, 0, 1]).points[0] == pytest.approx(
        [0.212558e-1, -0.220881e-2, -0.634404e-2, -0.624836e-2], rel=5e-6
    )


def test_a_search_takes_the_same_path_alone_and_in_company():
    starts = np.random.default_rng(1).normal(size=(12, 4)) * 3
    together = search(powell_quartic, starts)
    for row, start in enumerate(starts):
        alone = search(powell_quartic, start)
        assert np.array_equal(alone.points[0], together.points[row])
        assert alone.evaluations[0] == together.evaluations[row]
        assert alone.restarts[0] == together.restarts[row]


def test_running_out_of_evaluations_is_not_convergence():
    found = search(rosenbrock, [-1.2, 1], budget=40)
    assert not found.converged[0]
    assert 40 <= found.evaluations[0] < 45


def test_points_without_a_value_are_stepped_away_from():
    def narrow(x, _rows):
        return np.where(np.abs(x).max(axis=1) < 0.2, ((x - 0.1) ** 2).sum(axis=1), np.nan)

    found = search(narrow, [0.0, 0.0, 0.0])
    assert found.converged[0]
    assert found.points[0] == pytest.approx([0.1] * 3, abs=2e-3)
