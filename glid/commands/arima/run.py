"""Going through all the series of a table, and writing what comes of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from glid.commands.arima.analysis import (
    Analysis,
    Failure,
    ModelRequest,
    Outlook,
    fit_series,
    look_ahead,
    resume,
)
from glid.commands.arima.chart import chart
from glid.commands.arima.records import csv_table, record
from glid.commands.arima.report import report
from glid.commands.arima.statefile import read_states, write_states
from glid.commands.arima.wording import verdicts
from graduation.engine.arima import ArimaIteration
from graduation.errors import InputError
from graduation.tables.request import TableRequest
from graduation.tables.series import group_title
from graduation.terminal.messages import note, show_error, warn
from graduation.terminal.output import Output
from graduation.terminal.progress import progress
from graduation.terminal.reading import load_series
from graduation.terminal.report import number

# A series' labels, the file that it comes from, and the work to do on it.
Job = tuple[dict[str, str], str, Callable[[], Analysis]]


def _show_iteration(step: ArimaIteration) -> None:
    values = " ".join(f"{value:z.5f}" for value in step.parameters)
    note(
        f"iteration {step.number}: S {number(step.sum_of_squares, 7)}, alpha {step.damping:g}, "
        f"parameters {values or 'none'}, c {step.constant:.6g}"
    )


def fitting_jobs(table: TableRequest, request: ModelRequest, monitor: bool) -> list[Job]:
    found = load_series(table, "time series")
    watcher = _show_iteration if monitor else None
    return [
        (series.group, found.file, partial(fit_series, series, found.y_name, request, watcher))
        for series in found
    ]


def resuming_jobs(path: str, table: TableRequest | None) -> list[Job]:
    """One for each saved series, whether or not the table has new values for it."""
    states = read_states(path)
    if table is None:
        return [(saved.group, path, partial(resume, saved, None)) for saved in states]
    found = load_series(
        replace(table, by=table.by or tuple(states[0].group) or None), "time series"
    )
    new = {tuple(series.group.values()): series for series in found}
    jobs: list[Job] = []
    for saved in states:
        series = new.pop(tuple(saved.group.values()), None)
        jobs.append((saved.group, found.file, partial(resume, saved, series)))
    if new:
        stranger = next(iter(new.values())).title or "a series without labels"
        mend = "Leave it out with --where, or fit the models anew."
        raise InputError(f"{path} has no model for {stranger}.", file=found.file, mend=mend)
    return jobs


def carry_out(jobs: Sequence[Job], steps: int, level: float) -> Iterator[Outlook | Failure]:
    """Of several series, one that cannot be used does not stop the others."""
    with progress("Series", len(jobs)) as advance:
        for group, file, work in jobs:
            try:
                yield look_ahead(work(), steps, level)
            except InputError as error:
                error.at(file, group_title(group))
                if len(jobs) == 1:
                    raise
                show_error(error)
                yield Failure(group, error)
            advance(1)


def write(results: Sequence[Outlook | Failure], output: Output, details: bool) -> bool:
    """Returns whether every series has a model whose search did not fail."""
    outlooks = [result for result in results if isinstance(result, Outlook)]
    for outlook in outlooks:
        _remark(outlook.analysis, in_report=output.form == "report")
    grouped = len(results) > 1 or any(outlook.analysis.saved.group for outlook in outlooks)
    output.emit(
        report=lambda: (block for result in results for block in report(result, details)),
        json=lambda: map(record, results) if grouped else record(results[0]),
        csv=lambda: csv_table(outlooks),
        charts=(lambda: map(chart, outlooks)) if outlooks else None,
    )
    fits = [outlook.analysis.fit for outlook in outlooks]
    return len(outlooks) == len(results) and not any(fit and fit.status.failed for fit in fits)


def save(results: Sequence[Outlook | Failure], path: str, resumed_from: str | None) -> None:
    """A saved series that could not be updated is saved again as it was."""
    earlier = read_states(resumed_from) if resumed_from else []
    states = [
        result.analysis.saved if isinstance(result, Outlook) else earlier[index]
        for index, result in enumerate(results)
        if earlier or isinstance(result, Outlook)
    ]
    if states:
        write_states(path, states)
        note(f"The state is saved in {path}.")


def _remark(analysis: Analysis, *, in_report: bool) -> None:
    """Notes, and the warnings that JSON and CSV have no sentences for."""
    title = group_title(analysis.saved.group)
    prefix = f"{title}: " if title else ""
    for text in analysis.notes:
        note(prefix + text)
    if analysis.fit is not None and not in_report:
        for verdict in verdicts(analysis.fit):
            if verdict.tone != "good":
                warn(prefix + verdict.text)
