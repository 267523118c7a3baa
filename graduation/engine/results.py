"""What every result can do: compare, show itself, and turn into a table."""

from dataclasses import dataclass, fields, is_dataclass
from functools import partial
from types import MethodType
from typing import Any, TypeVar, dataclass_transform

import numpy as np
from numpy.typing import NDArray

from graduation.engine import display

Columns = dict[str, NDArray[Any]]
_Class = TypeVar("_Class", bound=type)


@dataclass_transform(frozen_default=True)
def result(cls: _Class) -> _Class:
    """A frozen dataclass that leaves `==` and `repr` to `Result`."""
    return dataclass(frozen=True, eq=False, repr=False)(cls)  # type: ignore[return-value]


class Result:
    def _facts(self) -> dict[str, object]:
        """The few things to say of it in a line."""
        raise NotImplementedError

    def _columns(self) -> dict[str, Any]:
        raise NotImplementedError

    def to_dict(self) -> Columns:
        """The main table, as copies of its columns by name, which `pandas.DataFrame` takes."""
        return {name: np.array(column) for name, column in self._columns().items()}

    def __repr__(self) -> str:
        return display.as_line(type(self).__name__, self._facts())

    def _repr_html_(self) -> str:
        return display.as_html(repr(self), self._columns())

    def __eq__(self, other: object) -> bool:
        return _same(self, other) if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash(repr(self))


class Record(Result):
    """A small result, whose table is one row of its fields."""

    def _fields(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}  # type: ignore[arg-type]

    def _facts(self) -> dict[str, object]:
        return {name: value for name, value in self._fields().items() if name != "verdict"}

    def _columns(self) -> dict[str, Any]:
        cells = self._fields().items()
        return {name: [v if v is None or np.isscalar(v) else str(v)] for name, v in cells}


def _same(one: Any, other: Any) -> bool:
    """By value, and NaN equals NaN, so that a copy equals its original."""
    if one is other:
        return True
    if isinstance(one, np.ndarray | float) and isinstance(other, np.ndarray | float):
        return bool(np.array_equal(one, other, equal_nan=True))
    if type(one) is not type(other):
        return not any(isinstance(each, np.ndarray) for each in (one, other)) and one == other
    if is_dataclass(one):
        names = (field.name for field in fields(one) if field.compare)
        return all(_same(getattr(one, name), getattr(other, name)) for name in names)
    if isinstance(one, MethodType):
        return one.__func__ is other.__func__ and _same(one.__self__, other.__self__)
    if isinstance(one, partial):
        return _same((one.func, one.args), (other.func, other.args))
    if isinstance(one, tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    return bool(one == other)
