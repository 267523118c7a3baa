"""Two files that end at different ages, where a last age may hold all who are older."""

from dataclasses import replace

import numpy as np

from graduation.tables.account import Account
from graduation.tables.series import LEAP, OLD_AGE, YOUNGEST_OPEN
from graduation.tables.shape.axis import Positions
from graduation.tables.shape.frame import Frame


def with_open_ends(events: Frame, exposures: Frame, account: Account) -> tuple[Frame, Frame]:
    """Otherwise the deaths at 90 would be set against all the people of 90 and over."""
    at, theirs = events.positions, exposures.positions
    if at.axis.kind != "age" or at.x.max() == theirs.x.max() or account.last_age == "closed":
        return events, exposures
    return _opened(events, account), _opened(exposures, account)


def _opened(frame: Frame, account: Account) -> Frame:
    at, values, oldest = frame.positions, frame.values[frame.main], frame.positions.x.max()
    if (at.open_end > 0).any() or not frame.holds_counts or oldest < YOUNGEST_OPEN:
        return frame
    last = at.x == oldest
    if (at.width[last] > 1).all():
        is_open = account.groups_inferred
    else:
        before = np.nansum(values[at.x == oldest - 1])
        is_open = (
            oldest >= OLD_AGE and np.nansum(values[last]) > LEAP * before + 3 * before**0.5 > 0
        )
    if not (is_open or account.last_age == "open"):
        return frame
    account.note(frame.file, f"age {oldest:g} is taken to hold all who are older.")
    opened = Positions(at.axis, at.x, np.where(last, 1, at.width), np.where(last, 1, at.open_end))
    return replace(frame, positions=opened)
