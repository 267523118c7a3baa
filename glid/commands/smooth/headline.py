"""What matters most about a graduation, or about many, in a few lines."""

from collections.abc import Iterator, Sequence

from glid.commands.smooth.analysis import Smoothed
from glid.commands.smooth.report import opening
from glid.commands.smooth.request import SmoothRequest
from glid.commands.smooth.wording import failed_checks, method_words, tests_of
from graduation.tables.printable import listed
from graduation.tables.request import TableRequest
from graduation.terminal import overview
from graduation.terminal.each_series import Failure
from graduation.terminal.overview import Entry, Glance
from graduation.terminal.report import Block, Facts, Text, number


def headline(
    smoothed: Smoothed, request: SmoothRequest, table: TableRequest, y_name: str
) -> Iterator[Block]:
    """The plot above it bears the title."""
    _, facts, repeat = opening(smoothed, request, table, y_name)
    yield Facts([*facts.pairs, *figures(smoothed)])
    yield from (Text(text, "warning") for text in failed_checks(smoothed.result.diagnostics, True))
    yield repeat


def figures(smoothed: Smoothed) -> list[tuple[str, str]]:
    checks = smoothed.result.diagnostics
    fit = f"{checks.effective_parameters:.1f} effective parameters"
    if chi := checks.chi_square:
        fit += f"; chi-square {chi.statistic:.1f} on {chi.df:.1f} degrees of freedom"
    elif checks.residual_sd is not None:
        fit += f"; residual SD {number(checks.residual_sd, 4)}"
    tests = tests_of(checks)
    verdicts = (
        f"{word} {names}"
        for word, failed in (("FAILS", True), ("passes", False))
        if (names := ", ".join(name for name, (_, fails) in tests.items() if fails == failed))
    )
    facts = [("Fit", fit), ("Checks", "; ".join(verdicts) or "too few residuals to test")]
    axis, apart = smoothed.series.axis, smoothed.x[smoothed.result.apart].tolist()
    kept = f"{axis.name} {listed(list(map(axis.label, apart)), 4)} as observed"
    return facts + [("Kept", kept)] * bool(apart)


def glance(outcome: Smoothed | Failure) -> Glance:
    if isinstance(outcome, Failure):
        return Glance.of_failure(outcome)
    settings, checks = outcome.result.settings, outcome.result.diagnostics
    chi = checks.chi_square
    entries = [
        Entry("a", settings.a),
        Entry("G", settings.degree),
        Entry("z", settings.z),
        Entry("lambda", settings.smoothing, ".3g"),
        Entry("parameters", checks.effective_parameters, ".1f", spare=True),
        Entry("chi-square", chi.statistic if chi else None, ".1f", spare=True),
        Entry("df", chi.df if chi else None, ".1f", spare=True),
        Entry("residual SD", None if chi else checks.residual_sd, ".4g", spare=True),
    ]
    doubts = [*outcome.warnings, *failed_checks(checks, figures=False)]
    return Glance(outcome.series.group, [e for e in entries if e.value is not None], doubts)


def headline_of_many(
    glances: Sequence[Glance], first: Smoothed, request: SmoothRequest, y_name: str
) -> Iterator[Block]:
    settings = first.result.settings
    method = method_words(settings, request)
    if settings.method == "best" or "a" in settings.chosen:
        kind = "blends of averages and Whittaker's" if settings.shares else "moving averages"
        method = f"{kind}, chosen for each series" + ", on logarithms" * settings.log
    yield overview.heading(glances, f"graduation of {y_name}", f"graduations of {y_name}")
    yield Facts([("Method", method), ("Checks", "by chance alone, each fails in 1 series of 20")])
    yield from overview.legend(glances, brief=True)
