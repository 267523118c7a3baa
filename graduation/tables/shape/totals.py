"""Which labels are totals: those whose numbers are the sum of others', whatever they are called."""

from collections.abc import Iterator, Sequence

import numpy as np

from graduation.arrays import Bools, Floats, Ints

# Offices round their counts, or add noise to protect small ones, so the sums are rarely exact.
_ROUNDING = 3
_RELATIVE = 0.002
# A match among so few events could be chance, unless it is exact.
_FEWEST_EVENTS = 30
_MOST_SOLVED_FOR = 150


def totals_among(numbers: Floats, orders: Sequence[Ints]) -> Bools:
    """`numbers` has a row for each label. A total's parts often stand together in some order.

    Countries, counties and towns may all be there, so each label is compared with the smaller ones
    that are no totals themselves.
    """
    sizes = numbers.sum(axis=1)
    firsts = np.unique(numbers, axis=0, return_index=True)[1]
    totals = _sums_of_smaller(numbers, sizes, sizes > 0, orders)
    if len(firsts) < len(numbers):
        # A county of one town repeats it. That is believed where other labels are totals.
        single = np.isin(np.arange(len(numbers)), firsts)
        others = _sums_of_smaller(numbers, sizes, single & (sizes > 0), orders)
        if others.sum() >= max(totals.sum(), 1):
            totals[:] = others | (~single & (sizes > 0))
    return totals


def _sums_of_smaller(numbers: Floats, sizes: Floats, among: Bools, orders: Sequence[Ints]) -> Bools:
    totals, parts = np.zeros((2, len(numbers)), dtype=bool)
    for label in np.argsort(sizes, kind="stable").tolist():
        if among[label]:
            candidates = _candidates(numbers, sizes, label, parts, orders)
            totals[label] = any(_is_sum(numbers[label], numbers[each]) for each in candidates)
            parts[label] = not totals[label]
    return totals


def _candidates(
    numbers: Floats, sizes: Floats, label: int, parts: Bools, orders: Sequence[Ints]
) -> Iterator[Ints]:
    """Sets of parts of about the right size: all, the next in each order, or solved for."""
    smaller = np.flatnonzero(parts)
    if len(smaller) < 2:
        return
    runs = [smaller]
    for order in orders:
        place = int(np.argmax(order == label))
        for side in (order[place + 1 :], order[:place][::-1]):
            side = side[parts[side]]
            if len(side):
                runs.append(side[: np.abs(sizes[side].cumsum() - sizes[label]).argmin() + 1])
    yield from (run for run in runs if abs(sizes[run].sum() / sizes[label] - 1) < 0.1)
    if len(numbers) <= _MOST_SOLVED_FOR and 2 * len(smaller) < numbers.shape[1]:
        shares = np.linalg.lstsq(numbers[smaller].T, numbers[label])[0]
        yield smaller[shares > 0.5]


def _is_sum(whole: Floats, parts: Floats) -> bool:
    if len(parts) < 2:
        return False
    added = parts.sum(axis=0)
    gaps = np.abs(whole - added)
    if gaps.max() <= 1e-9 * whole.max():
        return bool(np.count_nonzero(whole) > 2 or whole.sum() >= _FEWEST_EVENTS)
    allowed = _ROUNDING * np.sqrt(len(parts) + 1) + _RELATIVE * whole
    # Two populations of one size would differ by chance: by about the root of their counts.
    chance = np.sqrt(whole + added).sum()
    close = np.mean(gaps <= allowed) > 0.98 and gaps.sum() < 0.25 * chance
    return bool(close and whole.sum() >= _FEWEST_EVENTS)
