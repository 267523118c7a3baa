"""The main average that `--main` names."""

import re

from glid.legacy.rcdat import MainAverage, read_main_average
from graduation.engine.averages.mains import henderson, spencer
from graduation.engine.averages.optimal import check_settings
from graduation.errors import InputError

_CLASSICAL = re.compile(r"(henderson|spencer)-?([0-9]{0,9})", re.IGNORECASE)


def needs_length(name: str) -> bool:
    """Whether the name stands for an average of any length, so that a must be chosen."""
    return name.lower() == "henderson"


def resolve_main(name: str, a: int | None = None) -> MainAverage:
    """`henderson`, `henderson13`, `spencer15`, `spencer21` or a file in the form of RC.DAT."""
    classical = _CLASSICAL.fullmatch(name)
    if not classical:
        return read_main_average(name, a)
    family = classical[1].lower()
    if classical[2]:
        terms = int(classical[2])
    elif a is not None:
        terms = 2 * a + 1
    else:
        example = "spencer15 or spencer21" if family == "spencer" else "-a 6, or henderson13"
        raise InputError(f"--main {name} needs a length.", mend=f"Give it as in {example}.")
    if a is not None and terms != 2 * a + 1:
        raise InputError(
            f"{name} has {terms} terms, and a = {a} means {2 * a + 1}.", mend="Leave out -a."
        )
    check_settings(terms // 2, 0, 0)
    return MainAverage(f"{family}{terms}", (spencer if family == "spencer" else henderson)(terms))
