"""The table reader that every command uses: files in, series out."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from graduation.arrays import Ints
from graduation.errors import InputError
from graduation.tables.account import Account, Kind
from graduation.tables.cells.statements import kind_of_rate
from graduation.tables.formats.opening import open_table
from graduation.tables.meaning import plausibility, survival, zeros
from graduation.tables.meaning.contents import by_contents
from graduation.tables.meaning.framing import read_frame
from graduation.tables.meaning.lexis import with_cohorts_known
from graduation.tables.meaning.one_table import from_one
from graduation.tables.meaning.scale import per_person
from graduation.tables.meaning.selection import Selection
from graduation.tables.meaning.stocks import tell_of_counting
from graduation.tables.printable import counted, listed
from graduation.tables.request import Progress, Purpose, TableRequest
from graduation.tables.series import FinerExposures, Rows, SeriesSet
from graduation.tables.shape.age_groups import with_age_groups
from graduation.tables.shape.frame import CELL, Frame
from graduation.tables.shape.grouping import in_series, named_labels, telling_labels
from graduation.tables.shape.reshape import filled_down, lengthened
from graduation.tables.table import Table


def read_series(
    request: TableRequest,
    purpose: Purpose,
    advance: Progress = lambda rows: None,
    contents: Mapping[str, bytes] | None = None,
) -> SeriesSet:
    """Read one file or two, and return their rows sorted into series.

    `contents` holds those of the files that are in memory.
    """
    if request.files.count("-") > 1:
        raise InputError("standard input can be read only once.", mend="Name one of the files.")
    account = Account(last_age=request.last_age)
    named = [name for name in (request.x, request.y, request.events, request.exposure) if name]
    opened = (
        open_table(path, request, account.notes, advance, (contents or {}).get(path))
        for path in request.files
    )
    tables = [lengthened(filled_down(table, account), named) for table in opened]
    frame = tell_of_counting(_frame(tables, request, purpose, account), account)
    if purpose.fertility:
        plausibility.refuse_unless_fertility(frame)
    if purpose.mortality:
        plausibility.refuse_births(frame)
    surviving = purpose.mortality and survival.of_survival(frame)
    frame = frame if surviving else per_person(frame, request, purpose, account)
    frame, series = _in_series(frame, request, purpose, account)
    if surviving:
        frame = survival.as_dying(frame, series, account)
    elif purpose.mortality:
        frame = survival.with_central_exposure(frame, account)
    elif purpose.fertility:
        frame = with_cohorts_known(frame, account)
    frame, series = _with_values(frame, series, account)
    faults = zeros.absent_rows(frame, series, account)
    frame = zeros.with_zeros(frame, series, request.notation, account)
    if frame.main == "y" and purpose.schedules:
        zeros.warn_of_gaps_in_rates(frame, series, account)
    _note_missing(frame, account)
    faults = dict(
        sorted((faults | plausibility.faults_of(frame, series, purpose, account)).items())
    )
    if len(faults) > series[-1]:
        raise faults[0]
    _complete(account, frame, purpose, int(series[-1]) + 1)
    return _series_set(frame, series, faults, account)


def _frame(tables: list[Table], request: TableRequest, purpose: Purpose, account: Account) -> Frame:
    selection = Selection(request, purpose, account)
    tables = selection.at_once(tables)
    if len(tables) == 1 and purpose.takes_counts and not (request.y or request.events):
        tables = by_contents(tables[0], purpose, account)
    if len(tables) == 1:
        frame = read_frame(tables[0], request, purpose, account, alone=True)
        plausibility.refuse_wrong_kind(frame, request, purpose, account)
        if not (purpose.fertility and frame.main == "events" and frame.has_both_sexes):
            return from_one(frame, request, purpose, selection, account)
        # Each sex has its own exposure in such a table, and only the women's is wanted.
        frames = frame.only("events", "events"), frame.only("exposure", "exposure")
    # One clean file, the usual case, does not wait for these.
    from graduation.tables.meaning.pairing import events_and_exposures
    from graduation.tables.meaning.two_tables import from_two

    if len(tables) == 2:
        frames = events_and_exposures(tables, request, purpose, account)
    return from_two(frames, request, purpose, selection, account)


def _in_series(
    frame: Frame, request: TableRequest, purpose: Purpose, account: Account
) -> tuple[Frame, Ints]:
    """The frame sorted, with just the labels that tell its series apart."""
    by = named_labels(frame, request.by or ())
    if not by and (purpose.schedules or not (purpose.scattered or request.x)):
        by = telling_labels(frame)
    frame, series = in_series(frame, by, may_repeat=purpose.scattered)
    frame = frame.labelled([frame.label(labels.column) for labels in by])
    mothers = purpose.schedules and not purpose.mortality
    mothers = mothers or (purpose.takes_counts and frame.subject == "births")
    # A function of the user's own may well be meant for every fifth age.
    infer = purpose.fertility or (frame.subject is not None and frame.main == "events")
    infer = infer or purpose.mortality or (purpose.schedules and frame.subject == "births")
    return with_age_groups(frame, series, account, mothers=mothers, infer=infer)


def _with_values(frame: Frame, series: Ints, account: Account) -> tuple[Frame, Ints]:
    """Without the series that have no values at all."""
    missing = frame.missing
    if missing.all():
        mend = "Choose another column, or other rows."
        cause = f"every value of {frame.source.column} is missing"
        raise InputError(
            cause + ", or its exposure" * ("exposure" in frame.values) + ".",
            file=frame.file,
            mend=mend,
        )
    if not missing.any():
        return frame, series
    valued = np.bincount(series, ~missing) > 0
    if not valued.all():
        firsts = np.searchsorted(series, np.flatnonzero(~valued)).tolist()
        varied = [labels for labels in frame.labels if len(labels.names) > 1]
        titles = [" ".join(each.names[each.codes[row]] for each in varied) for row in firsts]
        empty = counted(len(titles), "series", "series")
        account.note(frame.file, f"{empty} with no values at all left out ({listed(titles, 4)}).")
        kept = valued[series]
        frame, series = frame.keep(kept), (np.cumsum(valued) - 1)[series[kept]]
    return frame, series


def _note_missing(frame: Frame, account: Account) -> None:
    if (missing := frame.missing).any():
        row, at = int(missing.argmax()), frame.positions
        account.note(
            frame.file,
            f"a number is missing in {counted(int(missing.sum()), 'row')} (first {at.axis.name} "
            f"{at.label(row)} on line {frame.lines[row]}).",
        )


def _complete(account: Account, frame: Frame, purpose: Purpose, count: int) -> None:
    account.files = list(dict.fromkeys(source.file for source in frame.sources.values()))
    if account.kind != "a life table":
        account.kind = _kind(frame, purpose)
    for key in ("y", "events", "exposure", "weights"):
        if source := frame.sources.get(key):
            gathered = source.gathered
            column = source.column
            if gathered and column == "value":
                column = (
                    listed(gathered) if len(gathered) <= 3 else f"{gathered[0]} ... {gathered[-1]}"
                )
                column = f"[{column}]"
            column += f" times {source.unit:g}" * (source.unit != 1)
            account.roles[key] = column + f" in {source.file}" * (len(account.files) > 1)
    account.serving |= {labels.column for labels in frame.labels}
    if count > 1:
        varied = [labels.column for labels in frame.labels if len(labels.names) > 1]
        account.grouping = f"grouped by {', '.join(varied)} into {count:,} series"
    account.notes, account.warnings = (
        list(dict.fromkeys(texts)) for texts in (account.notes, account.warnings)
    )


def _kind(frame: Frame, purpose: Purpose) -> Kind:
    if "exposure" in frame.values:
        return "counts with exposures" if "events" in frame.values else "rates with exposures"
    kinds: dict[str | None, Kind] = {
        "rate": "rates",
        "events": "counts of events",
        "exposure": "a population count",
        "population": "a population count",
    }
    return "rates" if purpose.schedules else kinds.get(frame.source.measure, "a plain series")


def _finer(frame: Frame) -> FinerExposures | None:
    source = frame.sources.get("exposure")
    if source is None or source.finer is None:
        return None
    return replace(source.finer, cells_of_rows=frame.values[CELL])


def _series_set(
    frame: Frame, series: Ints, faults: dict[int, InputError], account: Account
) -> SeriesSet:
    starts = np.concatenate([[0], np.flatnonzero(np.diff(series)) + 1, [len(frame)]])
    names = [
        [each.names[code] for code in each.codes[starts[:-1]].tolist()] for each in frame.labels
    ]
    at, line = frame.positions, frame.lines.astype(np.int64)
    events, exposure, weights = map(frame.values.get, ("events", "exposure", "weights"))
    return SeriesSet(
        file=frame.file,
        axis=at.axis,
        y_name="rate" if events is not None else frame.source.column,
        by=tuple(labels.column for labels in frame.labels),
        labels=list(zip(*names, strict=True)) or [()],
        starts=starts,
        rows=Rows(at.x, at.width, at.open_end, frame.rates, events, exposure, weights, line),
        subject=frame.subject,
        faults=faults,
        account=account,
        of_probabilities=events is None and frame.source.states(kind_of_rate) == "qx",
        finer=_finer(frame),
    )
