"""The course of one search for lambda, which leaves the solving to its caller."""

import math
from collections.abc import Generator, Sequence

import numpy as np

from graduation.arrays import Floats
from graduation.engine.smoothing.penalised import Solution, Solutions
from graduation.engine.smoothing.penalty import Penalty

# A search yields the places that it wants solved, and waits for them.
Steps = Generator[list[float], None, None]
Row = tuple[Solutions, int]


class Search:
    """Minimises the REML criterion plus `lean` times log(lambda) over places, log10(lambda).

    The caller puts what it solves into `solved`, best by iterating from `start`. If `eager`, the
    search also asks for places that it is likely to visit. They count only when visited, so they
    do not change its course.
    """

    def __init__(
        self,
        penalty: Penalty,
        limits: tuple[float, float],
        lean: float,
        start: Floats | None,
        eager: bool,
    ) -> None:
        self.penalty, self.start, self._eager = penalty, start, eager
        self._lowest, self._highest = limits
        self._slope = lean * math.log(10)
        self.solved: dict[float, Row] = {}
        self._scores: dict[float, float] = {}
        self._place, self._least = self._highest, math.inf
        self._best: Row | None = None

    def solution(self) -> Solution | None:
        return None if self._best is None else self._best[0][self._best[1]]

    def from_stiffest(self, likely_end: float, steps: Sequence[float]) -> Steps:
        """Go from stiff to supple, until the criterion is far past a minimum; then refine."""
        places = np.arange(self._highest, self._lowest - 1, -1.0).tolist()
        likely = math.ceil(self._highest - likely_end)
        for at, place in enumerate(places):
            score = yield from self._score(place, places[at + 1 : max(likely, at + 2)])
            if score > self._least + 20 + 0.2 * len(self.penalty.stiffness):
                break
        for step in steps:
            yield from self._refine(step)

    def from_near(self, place: float, likely_rise: int) -> Steps:
        """Go downhill by powers of ten, and refine once."""
        yield from self._score(place, [place + k for k in range(-1, likely_rise + 1) if k])
        for direction in (-1.0, 1.0):
            least = math.inf
            while self._least < least:
                least = self._least
                yield from self._score(self._place + direction)
        yield from self._refine(1.0)

    def _refine(self, step: float) -> Steps:
        """Try the lowest point of the parabola through the best place and its neighbours."""
        centre, middle = self._place, self._least
        left = yield from self._score(centre - step, [centre + step])
        right = yield from self._score(centre + step)
        curvature = left - 2 * middle + right
        if 0 < curvature < math.inf and self._best:
            shift = min(max((left - right) / (2 * curvature), -2), 2)
            self.start = _values(self._best)
            if self._eager and abs(shift) < 1:
                rows = [_values(self.solved[self._within(centre + k * step)]) for k in (-1, 0, 1)]
                lagrange = [shift * (shift - 1) / 2, 1 - shift**2, shift * (shift + 1) / 2]
                self.start = np.dot(lagrange, rows)
            yield from self._score(centre + step * shift)

    def _score(
        self, place: float, ahead: Sequence[float] = ()
    ) -> Generator[list[float], None, float]:
        place = self._within(place)
        if place not in self._scores:
            if place not in self.solved:
                places = dict.fromkeys([place, *map(self._within, ahead if self._eager else ())])
                yield [each for each in places if each not in self.solved]
            self._visit(place)
        return self._scores[place]

    def _visit(self, place: float) -> None:
        self._scores[place] = math.inf
        # On a long series, only the best solution and the latest are worth their memory.
        if row := self.solved.get(place) if self._eager else self.solved.pop(place, None):
            self.start = _values(row)
            self._scores[place] = score = row[0].criteria.item(row[1]) + self._slope * place
            if score < self._least:
                self._place, self._least, self._best = place, score, row

    def _within(self, place: float) -> float:
        return round(1e9 * min(max(place, self._lowest), self._highest)) / 1e9


def _values(row: Row) -> Floats:
    return np.asarray(row[0].values[row[1]])
