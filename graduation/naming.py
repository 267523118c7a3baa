"""Keeping users' names for columns apart from our own."""

from collections.abc import Iterable
from typing import Any


def with_own_names(columns: list[tuple[str, Any]], reserved: set[str]) -> dict[str, Any]:
    """Columns that a user has named, kept apart from ours by an underscore where they clash."""
    named: dict[str, Any] = {}
    for name, column in columns:
        while name in reserved or name in named:
            name += "_"
        named[name] = column
    return named


def estimates_with_errors(
    names: Iterable[str], values: Iterable[Any], errors: Iterable[Any], reserved: set[str]
) -> dict[str, Any]:
    """Columns NAME and NAME_se, which are renamed together so that they stay a pair."""
    named: dict[str, Any] = {}
    for name, value, error in zip(names, values, errors, strict=True):
        while {name, f"{name}_se"} & {*reserved, *named}:
            name += "_"
        named |= {name: value, f"{name}_se": error}
    return named
