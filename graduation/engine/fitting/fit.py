"""Fitting a curve to many schedules at once, in chunks of bounded memory."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from graduation.arrays import Floats, Ints
from graduation.engine.curves import Curve
from graduation.engine.fitting.multistart import SIMPLE_PARAMETERS, CurveSetup, search
from graduation.engine.fitting.pooling import pool_schedules
from graduation.engine.fitting.result import CurveFits
from graduation.engine.fitting.schedules import Method, Schedules
from graduation.engine.fitting.summary import Estimates, summarise
from graduation.engine.fitting.verdicts import Remark, Status
from graduation.errors import InputError

CANDIDATES = ("hadwiger", "gamma", "beta", "peristera-kostaki", "mixture")
_CHUNK_CELLS = 140_000
# A user's function is called once for each schedule, so its chunks are small to show progress.
_USER_CHUNK = 50


def fit_schedules(
    schedules: Schedules,
    curve: str | Curve = "hadwiger",
    *,
    method: Method | None = None,
    start: ArrayLike | None = None,
    fixed: Mapping[str, float] | None = None,
    scale: bool = False,
    pools: ArrayLike | None = None,
    advance: Callable[[int], None] | None = None,
) -> CurveFits:
    """Fit a curve to each schedule. One that cannot be fitted gets a `status` that says why.

    method: "poisson" (the default with exposures), or Berge's "chi2" or "ols", which leave out
        zero rates as a deck with KT=1 does.
    start: values for all schedules; the built-in curves need none.
    fixed: parameters to hold at given values, by name.
    scale: multiply the covariances by the dispersion.
    pools: a label for each schedule. Those with the same label borrow strength from each other
        by empirical Bayes, and their covariances are posterior ones.
    advance: called with the number of schedules just finished.
    """
    model, method = CurveSetup.of(curve, start, fixed), schedules.method(method)
    if scale and schedules.exposure is None:
        mend = "Without them the covariances already rest on the residuals."
        raise InputError("scaling by the dispersion needs exposures.", mend=mend)
    if pools is not None and method != "poisson":
        mend = "Give events and exposures, and leave the method at poisson."
        raise InputError("pooling rests on the Poisson likelihood.", mend=mend)
    if not len(schedules):
        raise InputError("there are no schedules to fit.")
    numbers = np.arange(len(schedules)) if pools is None else _pool_numbers(pools, len(schedules))
    order = np.argsort(numbers, kind="stable")
    size = _CHUNK_CELLS // len(schedules.single_ages) if model.curve.guesses else _USER_CHUNK
    if len(model.start) > SIMPLE_PARAMETERS:
        size = max(size // 8, 1)  # Each schedule gets a dozen searches or more.
    parts = []
    for rows in _chunks(order, numbers[order], size):
        together = None if pools is None else numbers[rows] - numbers[rows[0]]
        with np.errstate(all="ignore"):
            parts.append(_fit_chunk(model, schedules.take(rows), method, together, scale))
        if advance:
            advance(len(rows))
    return CurveFits.joined(parts).take(np.argsort(order))


def _pool_numbers(pools: ArrayLike, count: int) -> Ints:
    labels = np.asarray(pools)
    if labels.shape != (count,):
        raise InputError(f"there are {labels.size} pool labels for {count} schedules.")
    return np.unique(labels, return_inverse=True)[1]


def _chunks(order: Ints, pools: Ints, size: int) -> Iterator[Ints]:
    """Runs of about `size` schedules that never cut a pool."""
    first = 0
    while first < len(order):
        end = int(np.searchsorted(pools, pools[min(first + size, len(order)) - 1], side="right"))
        yield order[first:end]
        first = end


def _fit_chunk(
    model: CurveSetup, schedules: Schedules, method: Method, pools: Ints | None, scale: bool
) -> CurveFits:
    problem = model.problem(schedules, method)
    obstacles = schedules.obstacles(model.free_count)
    alone = Estimates(np.full((len(model.start), len(schedules)), np.nan), obstacles.copy())
    pooled = np.zeros(len(schedules), dtype=bool)
    if pools is not None:
        shrunk, pooled = pool_schedules(model, schedules, pools)
    rows = np.flatnonzero((obstacles == Status.CONVERGED) & ~pooled)
    if rows.size:
        found = search(model, schedules.take(rows), problem.take(rows))
        alone.parameters[:, rows], alone.status[rows] = found.parameters, found.status
    fits = summarise(schedules, problem, method, alone, scale=scale)
    if pools is None:
        return fits
    both = CurveFits.joined([fits, summarise(schedules, problem, method, shrunk, scale=scale)])
    fits = both.take(np.arange(len(fits)) + len(fits) * pooled)
    empty = np.isin(obstacles, [Status.ALL_ZERO, Status.NO_DATA])
    remarks = np.where(pooled, int(Remark.NO_EVENTS) * empty, int(Remark.NOT_POOLED))
    return replace(fits, remarks=fits.remarks | remarks)


@dataclass(frozen=True)
class CurveChoice:
    """Several curves fitted to the same schedules; `chosen[i]` indexes the best for schedule i."""

    candidates: tuple[CurveFits, ...]
    chosen: Ints

    @property
    def aic(self) -> Floats:
        """(schedules, candidates), NaN where a fit failed."""
        return np.column_stack([fits.aic for fits in self.candidates])


def choose_curve(candidates: Sequence[CurveFits], *, pools: ArrayLike | None = None) -> CurveChoice:
    """The converged fit with the lowest AIC, for each schedule or, with `pools`, for each pool."""
    count = len(candidates[0])
    numbers = np.arange(count) if pools is None else _pool_numbers(pools, count)
    failures = np.array([np.bincount(numbers, ~fits.converged) for fits in candidates])
    aic = np.array([np.bincount(numbers, np.nan_to_num(fits.aic)) for fits in candidates])
    best = np.where(failures == failures.min(axis=0), aic, np.inf).argmin(axis=0)
    return CurveChoice(tuple(candidates), best[numbers])
