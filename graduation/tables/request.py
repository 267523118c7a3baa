"""What a user asks of the table reader, and what a command needs from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

# Called with the number of rows just read.
Progress = Callable[[int], None]


@dataclass(frozen=True)
class Notation:
    """The user's word on what a file alone may leave open."""

    decimal: Literal["point", "comma"] | None = None
    dash: Literal["zero", "missing"] | None = None
    dates: Literal["dmy", "mdy"] | None = None
    encoding: str | None = None
    sheet: str | None = None


@dataclass(frozen=True)
class TableRequest:
    """One file, or two to be joined on their labels. Columns left as None are recognised."""

    files: tuple[str, ...]
    x: str | None = None
    y: str | None = None
    events: str | None = None
    exposure: str | None = None
    weights: str | None = None
    by: tuple[str, ...] | None = None
    where: tuple[tuple[str, str], ...] = ()
    sum_over: tuple[str, ...] = ()
    per: float | None = None
    notation: Notation = Notation()


# What the command does with the table:
#   fertility    x is age. Rates, or births with exposures; rates per 1,000 are rescaled.
#                Without `by`, series are told apart by the remaining label columns.
#   graduation   x is age, else time, else the row's number. Values, or events with exposures.
#   time series  x is time, else the row's number. Values.
#   regression   x is any number and may repeat. Values; one series unless `by` is given.
Purpose = Literal["fertility", "graduation", "time series", "regression"]
