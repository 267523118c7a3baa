"""Going through the series of a table, and writing each as it is done."""

from collections.abc import Callable, Iterator
from itertools import chain

from glid.commands.smooth.analysis import Failure, Smoothed, smooth_series
from glid.commands.smooth.records import COLUMNS, csv_rows, record
from glid.commands.smooth.report import chart, report
from glid.commands.smooth.request import SmoothRequest
from glid.commands.smooth.wording import method_words, settings_words
from graduation.errors import InputError
from graduation.tables.series import SeriesSet
from graduation.terminal.messages import note, show_error
from graduation.terminal.output import Output
from graduation.terminal.progress import progress

_MOST_NOTES = 12
# More than any picture file holds, so that the plotter can tell when some are left out.
_MOST_KEPT_FOR_PLOTS = 2_000


class _Run:
    def __init__(self, request: SmoothRequest, output: Output) -> None:
        self._request, self._output = request, output
        self._notes = 0
        self.hints: dict[str, None] = {}
        self.kept: list[Smoothed] = []
        self.failures = 0

    def outcomes(
        self, found: SeriesSet, advance: Callable[[int], None]
    ) -> Iterator[Smoothed | Failure]:
        for series in found:
            try:
                smoothed = smooth_series(series, self._request)
            except InputError as error:
                show_error(error.at(found.file, series.title))
                self.failures += 1
                yield Failure(series, error)
            else:
                self._remark(smoothed)
                if len(self.kept) < _MOST_KEPT_FOR_PLOTS:
                    self.kept.append(smoothed)
                yield smoothed
            advance(1)

    def _remark(self, smoothed: Smoothed) -> None:
        self.hints |= dict.fromkeys(smoothed.hints)
        settings, notes = smoothed.result.settings, list(smoothed.notes)
        if self._output.form == "csv" and settings.chosen:
            notes.insert(0, f"{method_words(settings, self._request)}: {settings_words(settings)}.")
        for text in notes:
            self._notes += 1
            if self._notes <= _MOST_NOTES:
                note(": ".join(filter(None, [smoothed.series.title, text])))
            else:
                self.hints["There is more to say on other series; --json has it all."] = None


def smooth_all(found: SeriesSet, request: SmoothRequest, output: Output) -> int:
    """Write the graduations, and return the exit status. Nothing is written if all fail."""
    run = _Run(request, output)
    with progress("Graduating", len(found)) as advance:
        later, early = run.outcomes(found, advance), []
        while not run.kept:
            if (outcome := next(later, None)) is None:
                return 2
            early.append(outcome)
        outcomes = chain(early, later)
        output.emit(
            report=lambda: chain.from_iterable(
                report(each, request, found.y_name, output.at_terminal) for each in outcomes
            ),
            json=lambda: (record(each, request) for each in outcomes),
            csv=lambda: ([*found.by, *COLUMNS], csv_rows(outcomes)),
            charts=lambda: (chart(each, found.y_name) for each in run.kept),
            plot_unasked=True,
        )
    for hint in run.hints:
        note(hint)
    return 1 if run.failures else 0
