"""The simplex search of O'Neill (1971), Algorithm AS 47, with its later corrections.

Many searches advance in lockstep, so that the objective is called on arrays. Each keeps its own
simplex and counts, and takes the very path that it would take alone.

We add one rule to the paper's: a value that is not finite counts as worse than any other.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from graduation.arrays import Bools, Floats, Ints

# Takes points (m, n) and the number of the search that each belongs to; returns m values.
Objective = Callable[[Floats, Ints], Floats]

EXPANSION = 2.0
CONTRACTION = 0.5
PROBE = 0.001  # of a step: the distance of the closing probes, and the size of a restart


@dataclass(frozen=True)
class SimplexResult:
    """Where each search ended. One that has not `converged` ran out of evaluations."""

    points: Floats
    values: Floats
    evaluations: Ints
    restarts: Ints
    converged: Bools


def nelmin(
    objective: Objective,
    starts: ArrayLike,
    steps: ArrayLike,
    *,
    variance_limit: ArrayLike,
    check_every: int,
    max_evaluations: int,
) -> SimplexResult:
    """Minimise from each row of `starts`, with first simplexes whose edges are `steps`.

    The options are the paper's REQMIN (one for all searches, or one each), KONVGE and KCOUNT.
    """
    points = np.array(starts, dtype=float, ndmin=2)
    searches = _Simplices(
        objective, np.broadcast_to(steps, points.shape).astype(float), check_every
    )
    limits = np.broadcast_to(variance_limit, len(points))
    converged = np.zeros(len(points), dtype=bool)
    running = np.arange(len(points))
    with np.errstate(all="ignore"):
        searches.build(running, points, 1.0)
        while running.size:
            searches.iterate(running)
            settled = searches.settled(running, limits)
            if settled.size:
                converged[searches.probe(settled)] = True
            running = running[~converged[running] & (searches.counts[running] < max_evaluations)]
    points, values = searches.lowest(np.arange(len(points)))
    return SimplexResult(points, values, searches.counts, searches.restarts, converged)


class _Simplices:
    """The simplexes of all searches. Methods act on the searches whose numbers are `rows`."""

    def __init__(self, objective: Objective, steps: Floats, check_every: int) -> None:
        searches, self.size = steps.shape
        self.objective = objective
        self.steps = steps
        self.check_every = check_every
        self.vertices = np.empty((searches, self.size + 1, self.size))
        self.values = np.empty((searches, self.size + 1))
        self.counts = np.zeros(searches, dtype=np.int64)
        self.restarts = np.zeros(searches, dtype=np.int64)
        self.until_check = np.full(searches, check_every)

    def evaluate(self, rows: Ints, points: Floats) -> Floats:
        """The objective at one point for each search, or at a stack of points for each."""
        flat = points.reshape(-1, self.size)
        values = self.objective(flat, rows.repeat(len(flat) // len(rows)))
        return np.where(np.isfinite(values), values, np.inf).reshape(points.shape[:-1])

    def lowest(self, rows: Ints) -> tuple[Floats, Floats]:
        best = self.values[rows].argmin(axis=1)
        return self.vertices[rows, best], self.values[rows, best]

    def replace_all(self, rows: Ints, vertices: Floats) -> None:
        self.vertices[rows] = vertices
        self.values[rows] = self.evaluate(rows, vertices)
        self.counts[rows] += self.size + 1

    def build(self, rows: Ints, starts: Floats, scale: float) -> None:
        """Step along each axis in turn; the start itself is the last vertex."""
        edges = np.eye(self.size + 1, self.size) * (scale * self.steps[rows, None, :])
        self.replace_all(rows, starts[:, None, :] + edges)

    def iterate(self, rows: Ints) -> None:
        """Replace the worst vertex by a better point on its line through the centroid."""
        values = self.values[rows]
        worst = values.argmax(axis=1)
        high = self.vertices[rows, worst]
        centroid = (self.vertices[rows].sum(axis=1) - high) / self.size
        point = centroid + (centroid - high)
        value = self.evaluate(rows, point)

        beaten = (value[:, None] < values).sum(axis=1)
        expand, inside = beaten > self.size, beaten == 0
        point[inside] = high[inside]
        value[inside] = values[inside, worst[inside]]
        again = expand | (beaten <= 1)
        shrink = np.zeros(len(rows), dtype=bool)
        if again.any():
            reach = np.where(expand, EXPANSION, CONTRACTION)[:, None]
            second = (centroid + reach * (point - centroid))[again]
            second_value = self.evaluate(rows[again], second)
            kept = (second_value <= value[again]) & (second_value < np.inf)
            improved = np.flatnonzero(again)[kept]
            point[improved], value[improved] = second[kept], second_value[kept]
            shrink[again] = inside[again] & ~kept

        self.vertices[rows, worst], self.values[rows, worst] = point, value
        self.counts[rows] += 1 + again
        self.until_check[rows] -= ~shrink
        if shrink.any():
            best, _ = self.lowest(rows[shrink])
            self.replace_all(rows[shrink], (self.vertices[rows[shrink]] + best[:, None, :]) / 2)

    def settled(self, rows: Ints, limits: Floats) -> Ints:
        """The searches that are due for a check and whose values have drawn together."""
        due: Ints = rows[self.until_check[rows] == 0]
        if not due.size:
            return due
        self.until_check[due] = self.check_every
        close: Bools = self.values[due].var(axis=1, ddof=1) <= limits[due]
        return due.compress(close)

    def probe(self, rows: Ints) -> Ints:
        """Restart from the first lower point beside the best vertex; return those with none."""
        best, value = self.lowest(rows)
        directions = np.kron(np.eye(self.size), [[PROBE], [-PROBE]])
        probes = best[:, None, :] + directions * self.steps[rows, None, :]
        lower = self.evaluate(rows, probes) < value[:, None]
        first, restart = lower.argmax(axis=1), lower.any(axis=1)
        # All probes are made in one call, but only those up to the first lower one count.
        self.counts[rows] += np.where(restart, first + 1, 2 * self.size)
        if restart.any():
            self.restarts[rows[restart]] += 1
            self.build(rows[restart], probes[restart, first[restart]], PROBE)
        finished: Ints = rows[~restart]
        return finished
