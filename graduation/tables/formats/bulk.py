"""Splitting many plain lines at once, with no Python object for a cell that repeats another."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from graduation.arrays import Ints

_LONGEST_CELL = 128
_WORD = 8
_MASKS = np.array([256**size - 1 for size in range(_WORD + 1)], dtype="<u8")
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Cells(NamedTuple):
    """Row i holds texts[places[i]]; the texts stand in the order in which they first come."""

    texts: list[str]
    places: Ints


def split_plain(lines: list[str], separator: str, width: int) -> list[Cells]:
    """The columns of the lines up to the first that has a quote or another number of cells.

    There are none if that is the first line, or if a cell is very long.
    """
    data = ("\n".join(lines) + "\n").encode(errors="surrogatepass").partition(b'"')[0]
    codes = np.frombuffer(data + bytes(_LONGEST_CELL), np.uint8)
    marks = np.flatnonzero((codes == ord(separator)) | (codes == ord("\n")))
    ends = marks[: len(marks) // width * width].reshape(-1, width)
    regular = ((codes[ends] == ord("\n")) == (np.arange(width) == width - 1)).all(axis=1)
    ends = ends[: len(ends) if regular.all() else regular.argmin()]
    if not len(ends):
        return []
    starts = np.r_[0, ends.ravel()[:-1] + 1].reshape(ends.shape)
    columns = [_distinct(codes, *pair) for pair in zip(starts.T, (ends - starts).T, strict=True)]
    return [] if None in columns else list(filter(None, columns))


def _distinct(codes: NDArray[np.uint8], starts: Ints, sizes: Ints) -> Cells | None:
    if sizes.max() > _LONGEST_CELL:
        return None
    offsets = np.arange(0, max(sizes.max(), 1), _WORD)
    words = sliding_window_view(codes, _WORD * len(offsets))[starts].view("<u8")
    words &= _MASKS[(sizes[:, None] - offsets).clip(0, _WORD)]
    keys = words[:, 0]
    for word in words.T[1:]:
        keys = (keys ^ keys >> np.uint64(29)) * _MIXER + word
    distinct, places = np.unique(keys, return_inverse=True)
    firsts = np.full(len(distinct), len(keys))
    np.minimum.at(firsts, places, np.arange(len(keys)))
    if len(offsets) > 1 and (words[firsts[places]] != words).any():
        return None  # Two texts have one key.
    order = np.argsort(firsts)
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(order))
    texts = b"\n".join(words[firsts[order]].view(f"S{_WORD * len(offsets)}").ravel().tolist())
    return Cells(texts.decode(errors="surrogatepass").split("\n"), ranks[places])
