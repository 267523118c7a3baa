"""The dialogue of `minsys` alone at a terminal: from a file to a fit, a plot and a command."""

import shlex
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from graduation.errors import InputError
from graduation.tables.files.text import read_lines
from graduation.tables.printable import listed, quoted
from graduation.tables.request import FERTILITY, TableRequest
from graduation.terminal.messages import show_error
from graduation.terminal.output import Output
from graduation.terminal.prompts import ask
from graduation.terminal.report import Facts, Heading, Text, Verbatim

if TYPE_CHECKING:
    from graduation.tables.series import SeriesSet

Runner = Callable[[list[str]], None]
_PROMPT = "> "
_ALL, _NONE = "all", "none"


def run_guide(run: Runner) -> None:
    print("minsys fits curves to fertility rates. ? explains a question; Ctrl-C leaves.\n")
    table, found = _ask_file()
    if found is None:
        _run(run, [table.files[0]])
        return
    _show(found)
    options: list[str] = []
    if found.rows.exposure is None:
        print("There are no exposures, so the fit is by least squares.")
    pool = _ask_pool(found)
    if pool:
        options += ["--pool", pool]
    elif len(found) > 1:
        options += _ask_selection(found)
    options += ["--curve", _ask_curve()]
    if found.rows.exposure is not None and not pool:
        options += ["--method", _ask_method()]
    _run(run, ["fit", *table.files, *options, "--plot"])


def _run(run: Runner, arguments: list[str]) -> None:
    """Run the very command that is printed, so that it cannot fail to repeat the fit."""

    print()
    try:
        run(arguments if arguments[0] == "fit" else ["run", *arguments])
    except InputError as error:
        show_error(error)
        raise SystemExit(2) from None
    finally:
        print()
        command = Verbatim([shlex.join(["minsys", *arguments])])
        Output().write_report([Heading("To repeat this", 2), command])


def _path(reply: str) -> str:
    if reply in ("", "-"):
        raise InputError("type the name of a file.", mend="Tab completes it.")
    # A file dragged into a terminal comes in quotes.
    name = reply.strip("'\"")
    name = str(Path(name).expanduser()) if name.startswith("~/") else name
    return f"./{name}" if name.startswith("-") else name


def _ask_file() -> "tuple[TableRequest, SeriesSet | None]":
    """The table and what is in it; or None, for a card deck."""

    def parse(reply: str) -> "tuple[TableRequest, SeriesSet | None]":
        from graduation.tables.meaning.plausibility import MissingExposureError
        from graduation.tables.read import read_series

        table = TableRequest((_path(reply),))
        if _is_deck(table.files[0]):
            return table, None
        try:
            return table, read_series(table, FERTILITY)
        except MissingExposureError:
            return _ask_exposures(table)

    return ask(
        "Which file holds the data?",
        parse,
        explanation="A table of ages with births and exposures, or with rates: CSV, a workbook or "
        "a statistics office's download. A card deck will do too. `minsys samples` writes an "
        "example, sample_data/alvsbyn_fertility.csv.",
        prompt=_PROMPT,
        file_name=True,
    )


def _is_deck(path: str) -> bool:
    from minsys.deck.parameter_card import resembles_parameter_card

    try:
        return resembles_parameter_card(next(read_lines(path), ""))
    except InputError:
        return False


def _ask_exposures(births: TableRequest) -> "tuple[TableRequest, SeriesSet]":
    from graduation.tables.read import read_series

    def parse(reply: str) -> "tuple[TableRequest, SeriesSet]":
        table = replace(births, files=(*births.files, _path(reply)))
        return table, read_series(table, FERTILITY)

    return ask(
        "That file holds births. Which file holds the exposures?",
        parse,
        explanation="Woman-years, or the mean number of women, by the same ages and labels.",
        prompt=_PROMPT,
        file_name=True,
    )


def _show(found: "SeriesSet") -> None:
    from graduation.terminal.reading import tell_account

    tell_account(found)
    rows = found.rows
    held = "rates" if rows.events is None else "births"
    facts = [
        ("Schedules", f"{len(found):,}"),
        ("Ages", f"{rows.x.min():g} to {(rows.x + rows.width - 1).max():g}"),
        ("Data", held if rows.exposure is None else f"{held} and exposures"),
        *((name, listed(labels, 6)) for name, labels in found.labels_by_column.items()),
    ]
    print()
    Output().write_report([Heading(f"Found in {found.file}", 2), Facts(facts), Text("")])


def _choose(question: str, choices: Sequence[str], explanation: str) -> str:
    """One of the choices, or the start of one; Enter takes the first."""

    def parse(reply: str) -> str:
        exact = [choice for choice in choices if choice.casefold() == reply.casefold()]
        begun = [choice for choice in choices if choice.casefold().startswith(reply.casefold())]
        if exact or not reply or len(begun) == 1:
            return (exact or begun)[0]
        cause = f"{quoted(reply)} is not one of the choices."
        raise InputError(cause, mend=f"Type one of {listed(tuple(choices))}.")

    question = f"{question}\n  {listed(tuple(choices), 6)} [{choices[0]}]"
    return ask(question, parse, explanation=explanation, prompt=_PROMPT, choices=choices)


def _ask_pool(found: "SeriesSet") -> str | None:
    varied = [name for name, labels in found.labels_by_column.items() if len(labels) > 1]
    if found.rows.exposure is None or not varied:
        return None
    choice = _choose(
        "Borrow strength between the schedules of which column?",
        [_NONE, *varied],
        "Pooling draws each region towards the others, the more the fewer births it has. It helps "
        "where a schedule has under a thousand or so.",
    )
    return None if choice == _NONE else choice


def _ask_selection(found: "SeriesSet") -> list[str]:
    options = []
    for name, labels in found.labels_by_column.items():
        if len(labels) > 1:
            explanation = f"One {name} gets a full report; all get a line each. Tab lists them."
            choice = _choose(f"Which {name}?", [_ALL, *labels], explanation)
            options += [] if choice == _ALL else ["--where", f"{name}={choice}"]
    return options


def _ask_curve() -> str:
    from graduation.engine.fitting import CANDIDATES

    return _choose(
        "Which curve?",
        [*CANDIDATES, "auto"],
        "Hadwiger and gamma are skewed bells of four parameters, and suit most schedules. Beta "
        "has an upper end too. Peristera-Kostaki has its own width on each side of the peak. The "
        "mixture of two Hadwigers suits an early hump. flexible is smooth "
        "and of no fixed shape. auto tries them all, and chooses by AIC.",
    )


def _ask_method() -> str:
    return _choose(
        "Which method?",
        ["poisson", "chi2", "ols"],
        "Poisson likelihood is right for counts of births, zeros included. chi2 and ols are the "
        "methods of 1974, which leave out zero rates and are biased in small populations.",
    )
