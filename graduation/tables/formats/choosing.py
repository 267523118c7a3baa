"""Which of the several tables in one file is meant."""

from graduation.errors import InputError
from graduation.tables.cells.names import find_name
from graduation.tables.printable import listed


def chosen(names: list[str], asked: str | None, kind: str, file: str) -> str:
    """`kind` is what the format calls them: sheet, dataset, member or table."""
    if asked is not None:
        return names[find_name(asked, names, file, among=f"its {kind}s")]
    if len(names) > 1:
        cause = f"several {kind}s hold a table: {listed(names, 12)}."
        raise InputError(cause, file=file, mend="Choose one with --sheet NAME.")
    return names[0]
