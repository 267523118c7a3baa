"""The dialogue of `minsys` alone at a terminal.

It gathers the words of a `minsys fit` command and then runs just those, so the command that it
prints cannot differ from what it did.
"""

import os.path
import shlex
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import click
import numpy as np

from graduation.curves import CURVES
from graduation.errors import InputError
from graduation.tables.printable import counted, listed, printable, quoted
from graduation.tables.request import TableRequest
from graduation.tables.series import read_series
from graduation.tables.seriesset import SeriesSet
from graduation.terminal.messages import show_error
from graduation.terminal.options import table_options
from graduation.terminal.output import Output
from graduation.terminal.progress import progress
from graduation.terminal.prompts import ask
from graduation.terminal.report import Facts, Heading
from minsys.commands.fit import command
from minsys.fits.run import AUTOMATIC

_PROMPT = "> "
_ALL, _SEPARATE = "all", "separate"
_FILE_HELP = (
    "A table (CSV, text or workbook) of ages with births and exposures, or with rates. Tab "
    "completes names. After the name you may add a second file that holds the exposures, and "
    "options such as --x COL, --y COL or --by COL. `minsys samples` writes files to try, and "
    "`minsys DECK` runs a card deck. Ctrl-D leaves."
)
_SELECTION_HELP = (
    "Write COL=VALUE to keep some of the schedules, as in year=2010, year=2010..2015 or "
    "geo=SE,NO. Tab lists the labels. Enter keeps all that are shown."
)
_COMBINING_HELP = (
    "separate fits each schedule alone. pool COL also gives a curve for each, but lets those that "
    "differ only in COL borrow strength from each other, which suits small regions. sum COL adds "
    "up their births and exposures into one schedule."
)
_CURVE_HELP = (
    "hadwiger and gamma are skew bells of four parameters. beta adds an upper end, which beta50 "
    "holds at 50. mixture is two Hadwiger curves, for an early hump. peristera-kostaki is a bell "
    "with a width on each side of the peak. auto compares the curves by AIC."
)
_METHOD_HELP = (
    "poisson is maximum likelihood: ages without births count, so it is right for small regions. "
    "chi2 (modified minimum chi-square) and ols (least squares) are the methods of 1974, and "
    "leave out zero rates."
)


@dataclass(frozen=True)
class _Table:
    """The words of a command that say what to read, and what they find."""

    words: tuple[str, ...]
    found: SeriesSet

    @property
    def varied(self) -> dict[str, list[str]]:
        """The labels in each column that has more than one."""
        columns = zip(self.found.by, zip(*self.found.labels, strict=True), strict=True)
        labels = {name: list(dict.fromkeys(column)) for name, column in columns}
        return {name: different for name, different in labels.items() if len(different) > 1}


def run_guide() -> None:
    print("minsys fits curves to fertility rates. ? explains a question; Ctrl-D leaves.\n")
    question = "Which file holds the births and exposures, or the rates?"
    table = ask(question, _open, explanation=_FILE_HELP, prompt=_PROMPT, file_name=True)
    table = _select(table)
    exposed = table.found.rows.exposure is not None
    combining = _combining(table) if exposed and table.varied else []
    words = [*table.words, *combining]
    words += ["--curve", _choose("Which curve", [*CURVES, AUTOMATIC], _CURVE_HELP)]
    # Pooling needs the Poisson likelihood, and bare rates allow only least squares.
    if exposed and "--pool" not in combining:
        words += ["--method", _choose("Which method", ["poisson", "chi2", "ols"], _METHOD_HELP)]
    words.append("--plot")
    print()
    try:
        command.main(words, "minsys fit", standalone_mode=False)
    except SystemExit:  # Some fits failed, and the others are there to be repeated.
        _show_command(words)
        raise
    _show_command(words)


def _show_command(words: Sequence[str]) -> None:
    print("\nTo repeat this (add --csv or --json, and -o FILE, to keep the numbers):")
    print(printable(shlex.join(["minsys", "fit", *words])))


def _open(reply: str) -> _Table:
    if not reply:
        raise InputError("no file is named.", mend="Type its name, or ? for help.")
    words = [reply]
    # A name too long for a file, or a lone apostrophe in it: the reader says what is wrong.
    with suppress(OSError, RuntimeError, ValueError):
        if not Path(reply).expanduser().exists():
            words = shlex.split(reply)
        elif reply.startswith("-"):
            words = [f"./{reply}"]
    return _read(list(map(os.path.expanduser, words)))


def _read(words: Sequence[str]) -> _Table:
    request = _request(words)
    if "-" in request.files:
        raise InputError("standard input is needed for the replies.", mend="Name a file.")
    with progress("Reading rows") as advance:
        return _Table(tuple(words), read_series(request, "fertility", advance))


def _request(words: Sequence[str]) -> TableRequest:
    requests: list[TableRequest] = []

    @click.command(add_help_option=False)
    @table_options("x", "y", "events", "exposure")
    def reader(table: TableRequest) -> None:
        requests.append(table)

    try:
        reader.main(list(words), "minsys", standalone_mode=False)
    except click.UsageError as error:
        text = error.format_message()
        raise InputError(text[0].lower() + text[1:], mend="Type ? for help.") from None
    return requests[0]


def _select(table: _Table) -> _Table:
    """Show the table, and narrow it down until the user is content or one schedule is left."""
    while True:
        print()
        Output().write_report([Heading(table.found.file), Facts(list(_contents(table)))])
        if not table.varied or (narrowed := _narrow(table)) is None:
            return table
        table = narrowed


def _narrow(table: _Table) -> _Table | None:
    choices = [f"{name}={label}" for name, labels in table.varied.items() for label in labels]
    question = f"\nWhich schedules: all, or some, such as {choices[-1]}? [{_ALL}]"
    while True:
        reply = ask(question, str, explanation=_SELECTION_HELP, prompt=_PROMPT, choices=choices)
        if reply.lower() in ("", _ALL):
            return None
        try:
            return _read(_with_condition(table.words, reply))
        except InputError as error:
            show_error(error)


def _with_condition(words: Sequence[str], condition: str) -> list[str]:
    """A new condition replaces an earlier one on its column, as the two would be alternatives."""
    column = condition.partition("=")[0].casefold()
    for place, (option, value) in enumerate(pairwise(words)):
        if option == "--where" and value.partition("=")[0].casefold() == column:
            return [*words[: place + 1], condition, *words[place + 2 :]]
    return [*words, "--where", condition]


def _contents(table: _Table) -> Iterator[tuple[str, str]]:
    found, rows = table.found, table.found.rows
    yield "Found", counted(len(found), "schedule")
    for name, labels in table.varied.items():
        shown = labels if len(labels) <= 4 else [*labels[:2], "...", labels[-1]]
        yield name, f"{', '.join(shown)} ({len(labels):,})"
    ages = f"{rows.x.min():g} to {(rows.x + rows.width - 1).max():g}"
    yield "Ages", ages + (", in groups" if np.median(rows.width) > 1 else "")
    if rows.events is not None:
        yield "Values", f"{np.nansum(rows.events):,.0f} births, with exposures"
    else:
        exposures = "without" if rows.exposure is None else "with"
        yield "Values", f"rates ({found.y_name}), {exposures} exposures"


def _combining(table: _Table) -> list[str]:
    options: dict[str, list[str]] = {_SEPARATE: []}
    for word, option in (("pool", "--pool"), ("sum", "--sum-over")):
        options |= {f"{word} {name}": [option, name] for name in table.varied}
    return options[_choose("How are they to be fitted", list(options), _COMBINING_HELP)]


def _choose(question: str, choices: Sequence[str], explanation: str) -> str:
    """One of the choices, of which a beginning is enough. Enter takes the first."""

    def parse(reply: str) -> str:
        begun = [choice for choice in choices if choice.lower().startswith(reply.lower())]
        matches = [choice for choice in begun if len(choice) == len(reply)] or begun
        if reply and len(matches) != 1:
            cause = "could be several choices" if matches else "is not one of the choices"
            raise InputError(f"{quoted(reply)} {cause}.", mend=f"Use {listed(matches or choices)}.")
        return matches[0]

    text = f"\n{question}? [{choices[0]}]\n  {', '.join(choices)}"
    return ask(text, parse, explanation=explanation, prompt=_PROMPT, choices=choices)
