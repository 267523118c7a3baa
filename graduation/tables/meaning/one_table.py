"""The steps that the frame of a single table takes; two tables share some of them."""

from graduation.tables.account import Account
from graduation.tables.cells.names import match_name
from graduation.tables.meaning import plausibility
from graduation.tables.meaning.lexis import on_one_time_scale
from graduation.tables.meaning.periods import check_periods
from graduation.tables.meaning.scale import in_persons
from graduation.tables.meaning.selection import Selection
from graduation.tables.meaning.stocks import counted_at, with_person_years
from graduation.tables.meaning.zeros import absent_rows, with_zeros
from graduation.tables.request import Purpose, TableRequest
from graduation.tables.shape.age_groups import with_age_groups
from graduation.tables.shape.frame import Frame
from graduation.tables.shape.grouping import in_series, telling_labels
from graduation.tables.shape.labels import Labels


def from_one(
    frame: Frame, request: TableRequest, purpose: Purpose, selection: Selection, account: Account
) -> Frame:
    frame = in_persons(selection.sexes_of(frame), request, account)
    frame = on_one_time_scale(frame, request, purpose, account)
    averaged = "exposure" in frame.values and counted_at(frame, request) in ("start", "end")
    if averaged or request.sum_over:
        frame = settled(frame, request, purpose, account, of_mothers(frame, purpose))
    frame = selection.years_of(with_person_years(frame, request) if averaged else frame)
    if "exposure" in frame.values:
        check_periods(frame, frame, request, account)
    for name in request.sum_over:
        if labels := label_named(frame, name):
            from graduation.tables.shape.sums import summed

            (frame,) = summed([frame], [labels], account)
    return frame


def of_mothers(frame: Frame, purpose: Purpose) -> bool:
    return purpose.fertility or (frame.positions.axis.kind == "age" and frame.subject == "births")


def settled(
    frame: Frame, request: TableRequest, purpose: Purpose, account: Account, mothers: bool
) -> Frame:
    """Fit to be added up or joined: nothing negative, no row twice, no ages that overlap."""
    for rows, key in plausibility.negative_counts(frame, purpose):
        raise plausibility.negative(frame, int(rows.argmax()), key)
    asked = [label_named(frame, name) for name in (*(request.by or ()), *request.sum_over)]
    telling = telling_labels(frame)
    by = [labels for labels in frame.labels if labels in telling or labels in asked]
    frame, series = in_series(frame.labelled(by), by)
    frame, series = with_age_groups(frame, series, account, mothers=mothers, infer=True)
    if not request.sum_over:
        return frame
    # A sum would hide both the small counts and the gaps among them.
    if "exposure" in frame.values:
        for fault in absent_rows(frame, series, account, summed=True).values():
            raise fault
    return with_zeros(frame, series, request.notation, account)


def label_named(frame: Frame, name: str) -> Labels | None:
    found = match_name(name, [labels.column for labels in frame.labels])
    return frame.labels[found[0]] if found else None
