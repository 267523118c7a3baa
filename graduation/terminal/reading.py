"""Reading a table for a command, with progress and the reader's notes on the screen."""

from graduation.tables.read import read_series
from graduation.tables.request import Purpose, TableRequest
from graduation.tables.series import SeriesSet
from graduation.terminal.messages import note
from graduation.terminal.progress import progress


def load_series(request: TableRequest, purpose: Purpose) -> SeriesSet:
    with progress("Reading rows") as advance:
        found = read_series(request, purpose, advance)
    for text in found.notes:
        note(text)
    return found
