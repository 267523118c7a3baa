"""The report on a graduated series."""

import shlex
from collections.abc import Iterator

import numpy as np

from glid.commands.smooth.analysis import Smoothed
from glid.commands.smooth.repeat import repeat_command
from glid.commands.smooth.request import SmoothRequest
from glid.commands.smooth.wording import average_words, method_words, p_words, settings_words
from graduation.arrays import Ints
from graduation.engine.smoothing import Diagnostics
from graduation.engine.smoothing.nulls import LONGEST_EXACT
from graduation.tables.request import TableRequest
from graduation.tables.series import group_title
from graduation.terminal.each_series import Failure
from graduation.terminal.report import (
    STANDARD_ERROR,
    Block,
    Facts,
    Grid,
    Heading,
    Text,
    Verbatim,
    aligned,
    number,
)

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
    if isinstance(outcome, Failure):
        yield _heading(outcome.group, y_name)
        yield Text(f"Not graduated: {outcome.error.cause}", "bad")
        return
    yield from opening(outcome, request, table, y_name)
    length = len(outcome.x)
    shown = np.arange(length)
    if on_screen and length > _MOST_ROWS_ON_SCREEN:
        shown = np.r_[shown[:_END_ROWS], shown[-_END_ROWS:]]
        yield Text(f"These are the ends of {length:,} rows; -o FILE writes them all.", "quiet")
    yield grid(outcome, shown, request.level if on_screen or request.level != 95 else None)
    yield from checks_of(outcome.result.diagnostics)


def _heading(group: dict[str, str], y_name: str) -> Heading:
    return Heading(", ".join(filter(None, [f"Graduation of {y_name}", group_title(group)])))


def opening(
    smoothed: Smoothed, request: SmoothRequest, table: TableRequest, y_name: str
) -> tuple[Heading, Facts, Verbatim]:
    settings = smoothed.result.settings
    facts = [("Method", method_words(settings, request))]
    if settings.method == "best":
        facts.append(("Average", average_words(settings, request)))
    if words := settings_words(settings):
        facts.append(("Settings", words))
    repeat = Verbatim([f"To repeat: {shlex.join(repeat_command(smoothed, request, table))}"])
    return _heading(smoothed.series.group, y_name), Facts(facts), repeat


def grid(smoothed: Smoothed, shown: Ints, level: float | None) -> Grid:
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
    header = [axis.name, "observed", "graduated", STANDARD_ERROR]
    if level is not None:
        header.append(f"{level:g}% interval")
        limits = aligned(
            np.concatenate([e[shown] for e in result.interval(level / 100)]).tolist(), digits - 1
        )
        columns.append([f"{a} to {b}" for a, b in zip(limits[:count], limits[count:], strict=True)])
    if any(marks):
        header, columns = [*header, ""], [*columns, marks]
    rows = list(zip(*columns, strict=True))
    return Grid(header, rows, left=[len(header) - 1] * any(marks), spare=[3] * (level is not None))


def checks_of(checks: Diagnostics) -> Iterator[Block]:
    yield Heading("Checks", 2)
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
