"""The listing of a deck's fits, and the same as JSON. The page layout is ours."""

import math
from collections.abc import Iterable, Iterator

from graduation.arrays import Floats
from graduation.engine.fitting import CovarianceStatus, Remark
from graduation.errors import InputError
from graduation.tables.printable import listed
from graduation.terminal.report import Block, Facts, Grid, Heading, Text, Verbatim, number
from minsys.deck.checking import readings_grid
from minsys.deck.data_cards import Schedule
from minsys.deck.parameter_card import Weighting
from minsys.deck.running import DeckFit
from minsys.fit_record import (
    covariance_blocks,
    curve_blocks,
    estimates_grid,
    fit_record,
    rate_rows,
)

_METHODS = {
    Weighting.EQUAL: ("ols", "sum of squares"),
    Weighting.CHI_SQUARE: ("chi2", "chi-square"),
    Weighting.CARDS: ("weights", "weighted sum of squares"),
}
_DATA_ACROSS = 3


def _warnings(outcome: DeckFit) -> tuple[InputError, ...]:
    return outcome.job.group.warnings + outcome.job.warnings


def _remarks(outcome: DeckFit) -> Iterator[str]:
    fit, data = outcome.fit, outcome.data
    yield from outcome.doubts
    for ages, reason in ((data.thin, "under 5 events"), (data.unexposed, "no exposure")):
        if ages.any():
            yield f"Left out for having {reason}: age {_ages(data.ages[ages])}."
    if fit.start_from_moments:
        yield "The 1974 rule gives no usable start values here, so they come from the moments."
    if fit.converged and fit.curve.mirrored(fit.parameters):
        yield from Remark.MIRRORED.messages
    if fit.covariance_status not in (CovarianceStatus.TRUSTWORTHY, CovarianceStatus.NOT_COMPUTED):
        yield fit.covariance_status.message
    elif fit.converged and data.exposures is None:
        yield "There are no exposures, so the covariances are residual-based."


def _ages(ages: Floats) -> str:
    return listed([f"{age:.0f}" for age in ages.tolist()], 20)


def notes_on(outcome: DeckFit) -> list[str]:
    failure = [] if outcome.fit.converged else [outcome.fit.status.message]
    return [*failure, *map(str, _warnings(outcome)), *_remarks(outcome)]


def record(outcome: DeckFit) -> dict[str, object]:
    fit, table = outcome.fit, outcome.table
    columns = table.observed, table.observed_variance, table.fitted, table.fitted_variance
    common = fit_record(
        curve=fit.curve,
        method=_METHODS[outcome.job.group.settings.weighting][0],
        status=fit.status,
        covariance_status=fit.covariance_status,
        ages=[int(fit.ages[0]), int(fit.ages[-1])] if len(fit.ages) else None,
        parameters=fit.parameters,
        covariance=fit.covariance,
        minimum=fit.minimum,
        table=rate_rows(table.ages, *columns),
        notes=notes_on(outcome),
    )
    sums = [
        {"ages": [s.ages[0], s.ages[-1]], "sum_of_squares": s.squares, "chi_square": s.chi_square}
        for s in outcome.sums
    ]
    start = dict(zip(fit.curve.parameters, fit.start.tolist(), strict=True))
    own = {"icount": fit.icount, "start": start, "sums": sums}
    return {"title": outcome.job.schedule.title} | common | own


def listing(outcomes: Iterable[DeckFit]) -> Iterator[Block]:
    for outcome in outcomes:
        job = outcome.job
        yield Heading(f"Fit {outcome.number}: {job.schedule.title}")
        yield Heading(f"Parameter card (card {job.group.card.number})", 2)
        yield readings_grid(job.group.settings.readings())
        for warning in _warnings(outcome):
            yield Text(f"Note: {warning}", "warning")
            yield Verbatim(warning.excerpt)
        yield Heading("Data as read", 2)
        yield _data_grid(job.schedule)
        yield from _results(outcome)


def _data_grid(schedule: Schedule) -> Grid:
    """The ages in a few columns side by side, to keep the page short."""
    columns = [list(map(str, schedule.ages)), [f"{rate:.6f}" for rate in schedule.rates.tolist()]]
    if schedule.exposures is not None:
        columns.append([f"{exposure:.1f}" for exposure in schedule.exposures.tolist()])
    cells = list(zip(*columns, strict=True))
    depth = -(-len(cells) // _DATA_ACROSS)
    rows = [[text for cell in cells[row::depth] for text in cell] for row in range(depth)]
    header = ["  age", "rate", "exposure"][: len(columns)] * len(cells[::depth])
    return Grid(header, rows, keys=0)


def _results(outcome: DeckFit) -> Iterator[Block]:
    fit = outcome.fit
    yield Heading("Estimates", 2)
    facts = [("Curve", fit.curve.name)]
    if len(fit.ages):
        facts.append(("Ages used", f"{fit.ages[0]:.0f}-{fit.ages[-1]:.0f} ({len(fit.ages)} ages)"))
    if fit.converged:
        objective = _METHODS[outcome.job.group.settings.weighting][1]
        facts.append(("Minimum", f"{number(fit.minimum, 7)} ({objective})"))
    if fit.evaluations:
        counts = f"{fit.evaluations} evaluations, {fit.restarts} restarts"
        facts.append(("ICOUNT", f"{fit.icount} ({counts})"))
    yield Facts(facts)
    yield from (Text(remark) for remark in _remarks(outcome))
    if not fit.converged:
        yield Text(fit.status.message, "bad")
        return
    yield estimates_grid(fit.curve, fit.parameters, fit.covariance, fit.start)
    yield from covariance_blocks(fit.curve, fit.covariance)
    yield from curve_blocks(fit.curve, fit.curve.textbook(fit.parameters))
    table = outcome.table
    columns = [
        list(map(str, table.ages)),
        _formatted(table.observed, "z.6f"),
        _formatted(table.observed_variance, ".4e"),
        _formatted(table.fitted, "z.6f"),
        _formatted(table.fitted_variance, ".4e"),
    ]
    yield Heading("Observed and fitted rates", 2)
    header = ["age", "observed", "variance", "fitted", "variance"]
    yield Grid(header, list(zip(*columns, strict=True)))
    sums = [
        [f"{s.ages[0]}-{s.ages[-1]}", number(s.squares), number(s.chi_square)] for s in outcome.sums
    ]
    yield Grid(["ages", "sum of squares", "chi-square"], sums)


def _formatted(values: Floats, form: str) -> list[str]:
    return [format(value, form) if math.isfinite(value) else "-" for value in values.tolist()]
