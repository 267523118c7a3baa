"""Reading a table for a command, with progress and the reader's account on the screen."""

from itertools import islice

from graduation.tables.read import read_series
from graduation.tables.request import Purpose, TableRequest
from graduation.tables.series import SeriesSet
from graduation.terminal.messages import note, warn
from graduation.terminal.progress import progress

MOST_FAULTS_SHOWN = 5


def read_with_progress(request: TableRequest, purpose: Purpose) -> SeriesSet:
    with progress("Reading rows") as advance:
        return read_series(request, purpose, advance)


def load_series(request: TableRequest, purpose: Purpose) -> SeriesSet:
    found = read_with_progress(request, purpose)
    tell_account(found)
    return found


def tell_faults(found: SeriesSet) -> None:
    """For a command that takes all series at once, and so cannot fail them one by one."""
    for fault in islice(found.faults.values(), MOST_FAULTS_SHOWN):
        warn(str(fault))
    if (more := len(found.faults) - MOST_FAULTS_SHOWN) > 0:
        warn(f"{found.file}: {more:,} more series hold impossible numbers.")


def tell_account(found: SeriesSet) -> None:
    for text in (found.account.summary, *found.account.notes):
        note(text)
    for text in found.account.warnings:
        warn(text)
