"""The options that give one series' result again."""

from dataclasses import replace

from glid.commands.smooth.analysis import Smoothed
from glid.commands.smooth.request import SmoothRequest
from graduation.tables.request import TableRequest
from graduation.terminal.table_options import as_options


def repeat_options(smoothed: Smoothed, request: SmoothRequest, table: TableRequest) -> list[str]:
    """A lambda is left to REML again, because the errors allow for its being chosen."""
    used, asked = smoothed.result.settings, request.options
    group = smoothed.series.group
    table = replace(table, last_age=table.last_age or smoothed.last_age)
    level = ["--level", f"{request.level:g}"] * (request.level != 95)
    if request.pooling:
        group = {name: group[name] for name in request.pooling.other_columns}
    if used.method == "mortality" or request.pooling:
        ends = {"--infant": asked.infant, "--last": asked.last}
        words = [word for pair in ends.items() if pair[1] != "auto" for word in pair]
        return [
            *as_options(table, group),
            "--method",
            used.method,
            *asked.borrowing.as_options,
            *words,
            *level,
        ]
    stored = request.table is not None
    settings = {
        "--method": None if used.method == "average" else used.method,
        "--weights-file": asked.weights_file,
        "--main": asked.main or used.main,
        "-a": None if stored else used.a,
        "-G": None if stored or used.z is None else used.degree,
        "-z": None if stored else used.z,
        "--tails": None if asked.tails == "optimal" else asked.tails,
        "--ic-ratio": asked.ic_ratio,
        "--lambda": asked.smoothing,
        "--infant": _end(used.first_apart, smoothed.x[0] == 0),
        "--last": _end(bool(used.last_apart), asked.last == "graduate"),
    }
    words = [str(word) for pair in settings.items() if pair[1] is not None for word in pair]
    return [*as_options(table, group), "--log" if used.log else "--no-log", *words, *level]


def _end(apart: bool, in_doubt: bool) -> str | None:
    return "apart" if apart else "graduate" if in_doubt else None


def repeat_command(smoothed: Smoothed, request: SmoothRequest, table: TableRequest) -> list[str]:
    return ["glid", "smooth", *table.files, *repeat_options(smoothed, request, table)]
