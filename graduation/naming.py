"""Keeping users' names for columns apart from our own."""

from typing import Any


def with_own_names(columns: list[tuple[str, Any]], reserved: set[str]) -> dict[str, Any]:
    """Columns that a user has named, kept apart from ours by an underscore where they clash."""
    named: dict[str, Any] = {}
    for name, column in columns:
        while name in reserved or name in named:
            name += "_"
        named[name] = column
    return named
