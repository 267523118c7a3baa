"""The files of a run, as the command line names them for both running and checking."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import wraps
from tempfile import SpooledTemporaryFile
from typing import Any

import click

from graduation.errors import InputError
from graduation.tables.files.text import decoded_lines, display_name, open_bytes
from graduation.terminal.options import INPUT_FILE
from graduation.terminal.screen import is_terminal
from minsys.deck.cards import Findings, Hopper
from minsys.deck.covariate import Covariate
from minsys.deck.functions import Functions
from minsys.deck.reader import Job, read_deck
from minsys.deck.tape import Tape

_TAPE_IN_MEMORY = 2**20


@dataclass(frozen=True)
class DeckRequest:
    deck: str
    tape: str | None = None
    function: str | None = None
    covariate: str | None = None
    encoding: str | None = None

    def jobs(self, findings: Findings) -> Iterator[Job]:
        """Open the files, and read the deck one fit at a time."""
        with ExitStack() as files:

            def lines(path: str) -> Iterator[str]:
                stream = files.enter_context(open_bytes(path))
                return decoded_lines(stream, display_name(path), self.encoding)

            hopper = Hopper(lines(self.deck), display_name(self.deck))
            tape = None
            if self.tape is not None:
                spool = files.enter_context(SpooledTemporaryFile(_TAPE_IN_MEMORY))
                tape = Tape(lines(self.tape), display_name(self.tape), spool)
            covariate = None if self.covariate is None else Covariate(self.covariate)
            functions = Functions(self.function, covariate)
            yield from read_deck(hopper, tape, functions, findings)
            for option, given, used, needs in (
                ("--tape", self.tape, tape and tape.seen, "K2=3 or K2=5"),
                ("--function", self.function, functions.used, "KL=0"),
                ("--covariate", self.covariate, functions.used, "KL=0"),
            ):
                if given and not used:
                    cause = f"{option} was not used; it needs a parameter card with {needs}."
                    findings.warning(InputError(cause, file=hopper.file))


def deck_options(callback: Callable[..., None]) -> Callable[..., None]:
    """Add DECK and the files beside it; the command receives them as `request: DeckRequest`."""

    @click.argument("deck", required=False, type=INPUT_FILE)
    @click.option("--tape", type=INPUT_FILE, metavar="FILE", help="The tape, for K2=3 and K2=5.")
    @click.option(
        "--function",
        type=INPUT_FILE,
        metavar="FILE.py|NAME",
        help="The curve for KL=0: your Python file, or beta, hadwiger or gamma.",
    )
    @click.option(
        "--covariate",
        type=INPUT_FILE,
        metavar="FILE",
        help="Values z by age; adds A + B z to the curve for KL=0.",
    )
    @click.option("--encoding", metavar="NAME", help="For titles in another code page.")
    @wraps(callback)
    def command(*, deck: str | None, **others: Any) -> None:
        if deck is None and is_terminal(sys.stdin):
            raise click.UsageError("No DECK is named, and nothing is piped in.")
        named = {name: others.pop(name) for name in ("tape", "function", "covariate", "encoding")}
        request = DeckRequest(deck or "-", **named)
        if [request.deck, request.tape, request.covariate].count("-") > 1:
            raise click.UsageError("Only one file can come from standard input.")
        callback(request=request, **others)

    return command
