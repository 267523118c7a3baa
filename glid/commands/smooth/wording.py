"""What was done to a series, in words."""

from collections.abc import Iterator

from glid.commands.smooth.request import SmoothRequest
from graduation.engine.smoothing import GraduationSettings
from graduation.engine.smoothing.diagnostics import (
    LEVEL,
    ChiSquare,
    Diagnostics,
    Runs,
    Signs,
    VonNeumann,
)

_FLAGS = {"a": "-a", "degree": "-G", "z": "-z"}
_MEMBERS = {"whittaker 2": "Whittaker z=2", "whittaker 3": "Whittaker z=3", "average": "average"}


def method_words(settings: GraduationSettings, request: SmoothRequest) -> str:
    pooled = f", {request.pooling.words}" if request.pooling else ""
    if settings.method == "mortality":
        standard = " and ".join(request.options.borrowing.standard)
        shape = f"the standard {standard}" if standard else "the shape of human mortality"
        return f"around {shape}{pooled}"
    if settings.method == "whittaker":
        method = "Whittaker-Henderson" + pooled
    elif settings.shares:
        parts = (
            f"{share:.0%} {_MEMBERS[name]}" for name, share in settings.shares.items() if share
        )
        method = "blend of " + ", ".join(parts)
    else:
        method = average_words(settings, request)
    return method + ", on logarithms" * settings.log


def average_words(settings: GraduationSettings, request: SmoothRequest) -> str:
    terms = f"{2 * (settings.a or 0) + 1} terms"
    if request.table is not None:
        return f"the table {request.options.weights_file} ({terms})"
    tails = {"musgrave": "Musgrave's tails", "arima": f"ends by ARIMA{settings.arima} forecasts"}
    name = request.main_name or settings.main
    main = f"{name} ({terms})" if name else f"moving average of {terms}"
    return f"{main} with {tails.get(settings.tails or '', 'optimal tails')}"


def settings_words(settings: GraduationSettings) -> str:
    """As options, followed by which of them were chosen."""
    given = {name: value for name in _FLAGS if (value := getattr(settings, name)) is not None}
    words = " ".join(f"{_FLAGS[name]} {value}" for name, value in given.items())
    if settings.smoothing_over_years is not None:
        return (
            f"lambda {settings.smoothing:.4g} over ages, {settings.smoothing_over_years:.4g} over "
            "years (by REML)"
        )
    if settings.smoothing is not None:
        return f"{words} --lambda {settings.smoothing:.4g}" + " (by REML)" * bool(settings.chosen)
    chosen = [_FLAGS[name][1:] for name in given if name in settings.chosen]
    if not chosen:
        return words
    which = "" if len(chosen) == len(given) else " and ".join(chosen) + " "
    return f"{words} ({which}chosen by estimated risk)"


def p_words(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def tests_of(checks: Diagnostics) -> dict[str, tuple[ChiSquare | Signs | Runs | VonNeumann, bool]]:
    """The checks that could be made, and whether each fails."""
    tests = {
        "chi-square": checks.chi_square,
        "signs": checks.signs,
        "runs": checks.runs,
        "von Neumann": checks.von_neumann,
    }
    return {
        name: (test, test.p < LEVEL or (name == "chi-square" and test.p > 1 - LEVEL / 5))
        for name, test in tests.items()
        if test
    }


def failed_checks(checks: Diagnostics, figures: bool) -> Iterator[str]:
    for name, (test, fails) in tests_of(checks).items():
        if fails:
            yield f"The {name} check fails{f' ({p_words(test.p)})' * figures}; {test.verdict}."
