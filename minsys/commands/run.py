"""`minsys run`, which `minsys DECK` stands for: run a card deck."""

from itertools import chain

import click

from graduation.tables.printable import counted
from graduation.terminal.messages import warn
from graduation.terminal.output import Output
from graduation.terminal.output_options import output_options
from graduation.terminal.presentation import Presentation
from graduation.terminal.progress import progress
from minsys.deck.cards import Findings
from minsys.deck.inputs import DeckRequest, deck_options
from minsys.deck.listing import listing, record
from minsys.deck.running import DeckRun
from minsys.deck.sheets import DeckTables


@click.command("run", short_help="Run a card deck; the word run may be left out.")
@deck_options
@output_options(csv=False, plot=False)
def command(request: DeckRequest, output: Output) -> None:
    """Run a deck of cards in the format of 1974, from a file or from standard input.

    The exit status is 1 if some data sets could not be fitted. It is 2 at a damaged card; the
    fits before that card are still written.

    \b
    Examples:
      minsys sample_data/alvsbyn.deck
      minsys --json < sample_data/alvsbyn.deck
      minsys sample_data/tape.deck --tape sample_data/alvsbyn.tape
      minsys sample_data/beta.deck --function beta
    """
    findings = Findings()
    with progress("Fits") as advance:
        run = DeckRun(request.jobs(findings), advance)
        outcomes = run.outcomes()
        # A deck that fails before its first fit must not replace an older file with nothing.
        if first := next(outcomes, None):
            every = chain([first], outcomes)
            tables = DeckTables(every)
            output.emit(
                Presentation(
                    report=lambda: listing(every),
                    json=lambda: map(record, every),
                    detailed=tables.rates,
                    summary=tables.estimates,
                )
            )
    for warning in findings.take_warnings():
        warn(str(warning))
    if run.error:
        raise run.error
    if run.failed:
        warn(f"{counted(run.failed, 'fit')} of {run.made:,} failed; the notes say why.")
        raise SystemExit(1)
