"""The report on a graduated series."""

import shlex
from collections.abc import Iterator

import numpy as np

from glid.commands.smooth.analysis import Smoothed
from glid.commands.smooth.repeat import repeat_options
from glid.commands.smooth.request import SmoothRequest
from glid.commands.smooth.wording import average_words, method_words, p_words, settings_words
from graduation.arrays import Ints
from graduation.engine.smoothing import Diagnostics
from graduation.engine.smoothing.nulls import LONGEST_EXACT
from graduation.tables.request import TableRequest
from graduation.tables.series import group_title
from graduation.terminal.each_series import Failure
from graduation.terminal.report import Block, Facts, Grid, Heading, Text, Verbatim, aligned, number

_MOST_ROWS_ON_SCREEN = 2_000
_END_ROWS = 20
_FEWEST_DIGITS = 3


def report(
    outcome: Smoothed | Failure,
    request: SmoothRequest,
    table: TableRequest,
    y_name: str,
    on_screen: bool,
) -> Iterator[Block]:
    group = outcome.group if isinstance(outcome, Failure) else outcome.series.group
    yield Heading(", ".join(filter(None, [f"Graduation of {y_name}", group_title(group)])))
    if isinstance(outcome, Failure):
        yield Text(f"Not graduated: {outcome.error.cause}", "bad")
        return
    settings, length = outcome.result.settings, len(outcome.x)
    facts = [("Method", method_words(settings, request))]
    if settings.method == "best":
        facts.append(("Average", average_words(settings, request)))
    yield Facts([*facts, ("Settings", words)] if (words := settings_words(settings)) else facts)
    command = ["glid", "smooth", *table.files, *repeat_options(outcome, request, table)]
    yield Verbatim([f"To repeat: {shlex.join(command)}"])
    shown = np.arange(length)
    if on_screen and length > _MOST_ROWS_ON_SCREEN:
        shown = np.r_[shown[:_END_ROWS], shown[-_END_ROWS:]]
        yield Text(f"These are the ends of {length:,} rows; -o FILE writes them all.", "quiet")
    yield _table(outcome, shown)
    yield Heading("Checks", 2)
    yield from _checks(outcome.result.diagnostics)


def _table(smoothed: Smoothed, shown: Ints) -> Grid:
    result, axis = smoothed.result, smoothed.series.axis
    graduated, count = result.graduated[shown], len(shown)
    # One call gives all three columns the same decimals, enough for the smallest rates too.
    sizes = np.abs(graduated[graduated != 0])
    spread = np.log10(np.median(sizes) / np.quantile(sizes, 0.1)) if len(sizes) else 0
    digits = min(max(5, _FEWEST_DIGITS + int(np.ceil(spread))), 7)
    cells = aligned(np.r_[result.observed[shown], graduated].tolist(), digits)
    columns = [list(map(axis.label, smoothed.x[shown].tolist())), cells[:count], cells[count:]]
    columns.append(aligned(result.se[shown].tolist(), digits - 1))
    marks = np.select(
        [result.apart[shown], result.filled[shown]], ["as observed", "filled"], ""
    ).tolist()
    header = [axis.name, "observed", "graduated", "se"]
    if any(marks):
        return Grid([*header, ""], list(zip(*columns, marks, strict=True)), left=[4])
    return Grid(header, list(zip(*columns, strict=True)))


def _checks(checks: Diagnostics) -> Iterator[Block]:
    rough = checks.roughness
    facts = [("Parameters", f"{checks.effective_parameters:.1f} effective")]
    if checks.residual_sd is not None:
        facts.append(("Residual SD", number(checks.residual_sd, 4)))
    if chi := checks.chi_square:
        figures = f"{chi.statistic:.1f} on {chi.df:.1f} degrees of freedom"
        facts.append(("Chi-square", f"{figures}, {p_words(chi.p)}; {chi.verdict}"))
    if signs := checks.signs:
        figures = f"{signs.positive:,} above, {signs.negative:,} below"
        facts.append(("Signs", f"{figures}, {p_words(signs.p)}; {signs.verdict}"))
    if runs := checks.runs:
        figures = f"{runs.runs:,} against {runs.expected:,.1f} expected"
        facts.append(("Runs", f"{figures}, {p_words(runs.p)}; {runs.verdict}"))
    if ratio := checks.von_neumann:
        figures = f"{ratio.ratio:.3f}; {ratio.moments} mean {ratio.mean:.3f}, SD {ratio.sd:.3g}"
        facts.append(("von Neumann", f"{figures}, {p_words(ratio.p)}; {ratio.verdict}"))
    figures = f"{number(rough.before, 4)} before, {number(rough.after, 4)} after"
    yield Facts([*facts, ("Roughness", f"{figures} (squared differences of order {rough.order})")])
    if signs is None:
        yield Text("The residuals are too few or too small to be tested.", "quiet")
    elif chi is None:
        yield Text("A chi-square test needs known variances, from events and exposures.", "quiet")
    if ratio and ratio.moments == "simulated":
        yield Text(
            f"Past {LONGEST_EXACT} points the ratio's mean and SD are approximate: "
            "they come from seeded noise put through this graduation.",
            "quiet",
        )
