"""What the options of all commands are built from."""

from collections.abc import Callable

import click

Callback = Callable[..., None]
Decorator = Callable[[Callback], Callback]

# Opening the file gives a better message than click's check. The type brings completion of
# names, and keeps -o from overwriting the file; a metavar with FILE in it does that too.
INPUT_FILE = click.Path(allow_dash=True, readable=False)


def with_options(callback: Callback, options: list[Decorator]) -> Callback:
    for option in reversed(options):
        callback = option(callback)
    return callback
