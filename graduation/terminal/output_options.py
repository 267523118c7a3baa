"""The options that say where a command's results go, and the checks on those places."""

import functools
import importlib.util
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

import click

from graduation.errors import InputError
from graduation.terminal.options import Callback, Decorator, with_options
from graduation.terminal.output import ON_SCREEN, Output, is_tsv

_PICTURE_KINDS = (".png", ".svg", ".pdf")

level_option: Decorator = click.option(
    "--level", type=click.FloatRange(50, 99.9), default=95, help="Of the intervals; 95 per cent."
)


def output_options(*, json: bool = True, csv: bool = True, plot: bool = True) -> Decorator:
    """Add -o, --json, --csv and --plot; the command receives them as `output: Output`."""
    forms = [form for form, offered in (("json", json), ("csv", csv)) if offered]
    options: list[Decorator] = [
        click.option(
            f"--{form}",
            f"as_{form}",
            is_flag=True,
            help=f"Write {form.upper()}, at full precision.",
        )
        for form in forms
    ]
    options.append(
        click.option(
            "-o",
            "--output",
            "output_path",
            type=click.Path(readable=False),
            metavar="FILE",
            help="Write to FILE, not to standard output.",
        )
    )
    if plot:
        options.append(
            click.option(
                "--plot",
                "plot_path",
                is_flag=False,
                flag_value=ON_SCREEN,
                metavar="[FILE]",
                help="Plot on the screen, or into a .png, .svg or .pdf file.",
            )
        )

    def decorate(callback: Callback) -> Callback:
        @functools.wraps(callback)
        def command(
            *, output_path: str | None, plot_path: str | None = None, **others: Any
        ) -> None:
            asked = [form for form in forms if others.pop(f"as_{form}")]
            path = None if output_path == "-" else output_path
            output = Output(_form(asked, forms, path), path, plot_path)
            _check_destinations(output)
            callback(output=output, **others)

        return with_options(command, options)

    return decorate


def _form(
    asked: list[str], offered: list[str], path: str | None
) -> Literal["report", "json", "csv"]:
    if len(asked) > 1:
        raise InputError("--json and --csv exclude each other.", mend="Give one of them.")
    ending = Path(path or "").suffix[1:].lower()
    if ending in ("xlsx", "xls", "ods"):
        mend = "Write a .csv file, which every spreadsheet opens."
        raise InputError("workbooks are read, but not written.", file=str(path), mend=mend)
    if f".{ending}" in (*_PICTURE_KINDS, ".jpg", ".jpeg"):
        mend = "Give --plot FILE for a picture, as .png, .svg or .pdf."
        raise InputError("-o writes results, and no pictures.", file=str(path), mend=mend)
    ending = "csv" if is_tsv(path) else ending
    form = asked[0] if asked else ending if ending in offered else ""
    return "json" if form == "json" else "csv" if form == "csv" else "report"


def _check_destinations(output: Output) -> None:
    """Refuse now what would otherwise fail, or do harm, after the work is done."""
    if output.path is not None:
        check_destination(output.path, "output_path")
    if output.plot is None or output.plot == ON_SCREEN:
        return
    if Path(output.plot).suffix.lower() not in _PICTURE_KINDS:
        mend = "End its name with .png, .svg or .pdf; for a plot on the screen, put --plot last."
        raise InputError("a plot cannot be saved in this form.", file=output.plot, mend=mend)
    if importlib.util.find_spec("matplotlib") is None:
        mend = "Run `pip install matplotlib`, or give --plot alone for a plot on the screen."
        raise InputError("picture files need matplotlib.", file=output.plot, mend=mend)
    check_destination(output.plot, "plot_path")


def check_destination(path: str, *own_parameters: str) -> None:
    """Refuse to write to a file that the command line names anywhere but in `own_parameters`."""
    if not path or Path(path).is_dir():
        raise InputError("this is a folder.", file=path or ".", mend="Name a file to write.")
    if not Path(path).parent.is_dir():
        raise InputError("its folder does not exist.", file=path, mend="Make the folder first.")
    if Path(path).exists() and not Path(path).is_file():
        return
    if any(_same_file(path, other) for other in _named_files(own_parameters)):
        cause = "the command also uses this file, and writing here would destroy it."
        raise InputError(cause, file=path, mend="Choose another name for the output.")


def _named_files(skipped: tuple[str, ...]) -> Iterator[str]:
    context = click.get_current_context()
    yield "/dev/stdin"
    for parameter in context.command.params:
        names_file = isinstance(parameter.type, click.Path) or "FILE" in (parameter.metavar or "")
        if names_file and parameter.name not in skipped:
            value = context.params.get(parameter.name or "")
            yield from map(str, filter(None, value if isinstance(value, tuple) else [value]))


def _same_file(path: str, other: str) -> bool:
    try:
        return Path(path).samefile(other)
    except OSError:
        # One is yet to be made, or is found whatever its letter case, as RC.DAT is.
        return os.path.realpath(path).casefold() == os.path.realpath(other).casefold()
