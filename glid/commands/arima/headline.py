"""What matters most about a model, or about many, in a few lines."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from glid.commands.arima.analysis import Outlook
from glid.commands.arima.report import estimates, forecasts, title
from glid.commands.arima.wording import verdicts, whiteness
from graduation.terminal import overview
from graduation.terminal.each_series import Failure
from graduation.terminal.overview import Entry, Glance
from graduation.terminal.report import Block, Heading, Text

_MOST_FORECASTS = 3


def _judgements(outlook: Outlook) -> list[Text]:
    fit, check = outlook.analysis.fit, outlook.analysis.check
    return [] if fit is None or check is None else [*verdicts(fit), whiteness(check)]


def glance(outcome: Outlook | Failure) -> Glance:
    if isinstance(outcome, Failure):
        return Glance.of_failure(outcome)
    saved, fit = outcome.analysis.saved, outcome.analysis.fit
    model = saved.state.model
    entries = [Entry("orders", str(model.orders))]
    if len(outcome.x):
        value, *limits = (float(outcome.columns[name][-1]) for name in ("value", "lower", "upper"))
        entries.append(Entry("last forecast", value, ".5g", limits))
    entries.append(Entry("residual SD", model.variance**0.5, ".4g", spare=True))
    entries += [Entry("AICc", fit.aicc, ".1f", spare=True)] if fit else []
    doubts = [each.text for each in _judgements(outcome) if each.tone in ("warning", "bad")]
    return Glance(saved.group, entries, doubts, failed=bool(fit and fit.status.failed))


def headline(outcomes: Sequence[Outlook | Failure]) -> Iterator[Block]:
    if len(outcomes) > 1 or isinstance(outlook := outcomes[0], Failure):
        glances = list(map(glance, outcomes))
        yield overview.heading(glances, "ARIMA model")
        yield from overview.legend(glances, brief=True)
        return
    yield Heading(title(outlook.analysis.saved))
    if fit := outlook.analysis.fit:
        sigma = fit.model.variance**0.5
        yield from estimates(fit, sigma, with_backforecasts=False, with_gradient=False)
    if len(outlook.x):
        heading, grid = forecasts(outlook)
        rows = grid.rows
        if len(rows) > _MOST_FORECASTS:
            rows = [rows[0], ["...", *[""] * (len(grid.header) - 1)], rows[-1]]
        yield from (heading, replace(grid, rows=rows))
    judgements = _judgements(outlook)
    for tone in ("good", "warning", "bad"):
        if texts := [each.text for each in judgements if each.tone == tone]:
            yield Text(" ".join(texts), tone)
