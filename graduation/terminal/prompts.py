"""Questions with checked replies, typed at a terminal or piped in."""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import TypeVar

from graduation.errors import InputError
from graduation.tables.files.text import read_lines
from graduation.tables.printable import printable
from graduation.terminal.messages import show_error, wrap
from graduation.terminal.screen import is_capable, is_terminal, width_of

Answer = TypeVar("Answer")


def ask(
    question: str,
    parse: Callable[[str], Answer],
    *,
    explanation: str,
    prompt: str = "",
    choices: Sequence[str] = (),
    file_name: bool = False,
) -> Answer:
    """Print the question, read a reply on the next line, and return what `parse` makes of it.

    `parse` gets the reply stripped, and raises InputError for a bad one: a terminal then asks
    again, while piped input ends with that error. It also runs on every keystroke, to show the
    reason at once, unless the reply is a file name. `?` prints the explanation. Tab completes
    choices and file names. Ctrl-C and Ctrl-D end the program quietly.
    """
    while True:
        print("\n".join(map(printable, question.split("\n"))), flush=True)
        question = question.rpartition("\n")[2]
        place = ""
        if is_terminal(sys.stdin):
            reply = _typed(prompt, parse, choices, file_name).strip()
        else:
            place, reply = _piped(question, prompt)
        if reply == "?":
            print("\n".join(wrap(printable(explanation), width_of(sys.stdout), "  ", "  ")))
            continue
        try:
            return parse(reply)
        except InputError as error:
            if place:
                raise error if error.file else error.at("standard input", place) from None
            show_error(error)


def _typed(
    prompt: str, parse: Callable[[str], object], choices: Sequence[str], file_name: bool
) -> str:
    try:
        if is_capable(sys.stdout):
            from graduation.terminal.line_editor import edit_line

            return edit_line(prompt, None if file_name else parse, choices, file_name)
        reply = input(prompt)
    except EOFError:
        sys.exit(0)
    if not is_terminal(sys.stdout):
        print(printable(reply))
    return reply


@cache
def _piped_lines() -> Iterator[tuple[int, str]]:
    return enumerate(read_lines("-"), start=1)


def _piped(question: str, prompt: str) -> tuple[str, str]:
    for number, line in _piped_lines():
        # Fortran's free-format READ passed over empty lines, so old command files may hold them.
        if reply := line.strip():
            print(prompt + printable(reply))
            return f"line {number}", reply
    raise InputError(
        f'the replies end before "{question}".',
        file="standard input",
        mend="Give one reply a line, for every question.",
    )
