"""Command-line options that mean the same in every command."""

import functools
import importlib.util
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Literal

import click

from graduation.errors import InputError
from graduation.tables.request import Notation, TableRequest
from graduation.terminal.output import ON_SCREEN, Output

Callback = Callable[..., None]
Decorator = Callable[[Callback], Callback]

# Opening the file gives a better message than click's check. The type brings completion of
# names, and keeps -o from overwriting the file; a metavar with FILE in it does that too.
INPUT_FILE = click.Path(allow_dash=True, readable=False)

_PICTURE_KINDS = (".png", ".svg", ".pdf")
_COLUMN_HELP = {
    "x": "Column of ages, times or other x values.",
    "y": "Column of values or rates.",
    "events": "Column of counts, such as births or deaths.",
    "exposure": "Column of person-years.",
    "weights": "Column of weights.",
}


def _with(callback: Callback, options: list[Decorator]) -> Callback:
    for option in reversed(options):
        callback = option(callback)
    return callback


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

        return _with(command, options)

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


def table_options(*columns: str, file_unless: str = "") -> Decorator:
    """Add FILE, the named column options, --by, --where and the reader's own options.

    The command receives them as `table: TableRequest`. `columns` are among "x", "y", "events",
    "exposure" and "weights". With "events", a second FILE may hold the exposures. If the option
    named in `file_unless` is given, no FILE means no files, and not standard input.
    """
    counts = "events" in columns
    options: list[Decorator] = [
        click.argument(
            "files", nargs=-1, type=INPUT_FILE, metavar="FILE [EXPOSURES]" if counts else "FILE"
        ),
        *(click.option(f"--{name}", metavar="COL", help=_COLUMN_HELP[name]) for name in columns),
        click.option("--by", multiple=True, metavar="COL,COL", help="One series for each label."),
        click.option(
            "--where",
            multiple=True,
            metavar="COL=VALUE",
            help="Keep these rows only: sex=male, geo=SE,NO or age=30..90. May be repeated.",
        ),
        *(_count_options() if counts else []),
        *_notation_options(),
    ]

    def decorate(callback: Callback) -> Callback:
        @functools.wraps(callback)
        def command(*, files: tuple[str, ...], **others: Any) -> None:
            notation = {name: others.pop(name) for name in Notation.__dataclass_fields__}
            table = TableRequest(
                _checked_files(files, 2 if counts else 1)
                if files or not others.get(file_unless)
                else (),
                **{name: others.pop(name) for name in columns},
                by=_names(others.pop("by")) or None,
                where=tuple(map(_condition, others.pop("where"))),
                sum_over=_names(others.pop("sum_over", ())),
                per=others.pop("per", None),
                notation=Notation(**notation),
            )
            callback(table=table, **others)

        return _with(command, options)

    return decorate


def _count_options() -> list[Decorator]:
    return [
        click.option(
            "--sum-over",
            multiple=True,
            metavar="COL,COL",
            help="Add up events and exposures over these columns.",
        ),
        click.option(
            "--per",
            type=click.FloatRange(1e-12, 1e12),
            metavar="N",
            help="The rates are per N persons: divide them by N.",
        ),
    ]


def _notation_options() -> list[Decorator]:
    def choice(name: str, values: list[str], text: str) -> Decorator:
        return click.option(name, type=click.Choice(values), help=text)

    return [
        choice("--decimal", ["point", "comma"], "The decimal mark, where 1,234 is unclear."),
        choice("--dash", ["zero", "missing"], "What a cell holding only - means."),
        choice("--dates", ["dmy", "mdy"], "How to read a date such as 01/02/2024."),
        click.option("--encoding", metavar="NAME", help="For text in another code page."),
        click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
    ]


def _checked_files(files: tuple[str, ...], most: int) -> tuple[str, ...]:
    if not files and os.isatty(0):
        raise click.UsageError("No FILE is named, and nothing is piped in.")
    if len(files) > most:
        raise click.UsageError(f"Got unexpected extra argument ({files[most]}).")
    return files or ("-",)


def _names(lists: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name.strip() for names in lists for name in names.split(",") if name.strip())


def _condition(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals or not name.strip():
        mend = "Write it as COL=VALUE, such as --where sex=male."
        raise InputError(f"--where {text} is not a condition.", mend=mend)
    bounded = {">": f"{value.strip()}..", "<": f"..{value.strip()}"}
    return name.rstrip("<>").strip(), bounded.get(name[-1], value.strip())
