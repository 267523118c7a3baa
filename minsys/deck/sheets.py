"""The fits of a deck as the tables of a workbook."""

from collections.abc import Iterable, Iterator

import numpy as np

from graduation.terminal.presentation import CsvTable
from minsys.deck.listing import notes_on
from minsys.deck.running import DeckFit

_RATES = ("observed", "observed_variance", "fitted", "fitted_variance")


class DeckTables:
    """The estimates are gathered as the rates stream past, a row for each parameter."""

    def __init__(self, outcomes: Iterable[DeckFit]) -> None:
        self._outcomes, self._estimates = outcomes, list[list[object]]()

    def rates(self) -> CsvTable:
        return ["fit", "title", "age", *_RATES], self._rows()

    def estimates(self) -> CsvTable:
        names = ["parameter", "estimate", "se", "curve", "converged", "minimum", "notes"]
        return ["fit", "title", *names], self._estimates

    def _rows(self) -> Iterator[list[object]]:
        for outcome in self._outcomes:
            fit, labels = outcome.fit, (outcome.number, outcome.job.schedule.title)
            verdict = fit.curve.name, fit.converged, fit.minimum, " ".join(notes_on(outcome))
            errors = np.sqrt(fit.covariance.diagonal())
            for estimate in zip(fit.curve.parameters, fit.parameters, errors, strict=True):
                self._estimates.append([*labels, *estimate, *verdict])
            columns = (getattr(outcome.table, name) for name in ("ages", *_RATES))
            yield from ([*labels, *row] for row in zip(*columns, strict=True))
