"""Life tables for a reader: one in full, or a line for each of many."""

from collections.abc import Iterable, Iterator

import numpy as np

from glid.commands.lifetable.analysis import Tabled
from glid.commands.smooth.request import SmoothRequest
from graduation.arrays import Floats
from graduation.tables.printable import counted
from graduation.tables.series import SeriesSet, group_title
from graduation.terminal.each_series import Failure
from graduation.terminal.report import Block, Facts, Grid, Heading, Text

_DECIMALS = {"mx": 5, "qx": 5, "ax": 2, "lx": 0, "dx": 0, "Lx": 0, "Tx": 0, "ex": 2}
_METHODS = {
    "none": "the rates as observed, by the HMD's protocol",
    "average": "a moving average",
    "whittaker": "Whittaker-Henderson",
    "best": "a blend of an average and Whittaker-Henderson",
}
_PENSION_AGE = 65


def report(
    outcomes: Iterable[Tabled | Failure],
    found: SeriesSet,
    request: SmoothRequest,
    level: float,
    details: bool,
) -> Iterator[Block]:
    standard = " and ".join(request.options.borrowing.standard)
    around = (
        f"around the standard {standard}" if standard else "around the shape of human mortality"
    )
    method = _METHODS.get(request.options.method, around)
    method += f", {request.pooling.words}" if request.pooling else ""
    first = found.rows.x.min()
    ages = [first, _PENSION_AGE] if first < _PENSION_AGE else [first]
    if len(found) > 1 and not details:
        yield from _overview(outcomes, found, method, ages, level)
        return
    for outcome in outcomes:
        group = outcome.group if isinstance(outcome, Failure) else outcome.series.group
        yield Heading(", ".join(filter(None, ["Life table", group_title(group)])))
        if isinstance(outcome, Failure):
            yield Text(f"No table: {outcome.error.cause}", "bad")
        else:
            yield from _whole(outcome, method, ages, level)


def _interval(limits: Floats) -> str:
    return "-" if np.isnan(limits[1]) else f"{limits[1]:.2f}-{limits[2]:.2f}"


def _whole(tabled: Tabled, method: str, ages: list[float], level: float) -> Iterator[Block]:
    table = tabled.table
    labels = [
        f"{age:g}" if n == 1 else f"{age:g}-{age + n - 1:g}"
        for age, n in zip(table.age, np.diff(table.age), strict=False)
    ]
    columns = {"age": [*labels, f"{table.age[-1]:g}+"]}
    columns |= {name: [f"{v:.{n}f}" for v in getattr(table, name)] for name, n in _DECIMALS.items()}
    if np.isfinite(table.ex_lower).any():
        columns[f"{level:g}% interval"] = list(
            map(_interval, np.c_[table.ex, table.ex_lower, table.ex_upper])
        )
    yield Grid(list(columns), list(zip(*columns.values(), strict=True)))
    yield Text(" ".join(tabled.notes), "quiet")
    facts = [("Rates", method)]
    for age in ages:
        if np.isfinite((limits := tabled.expectancy(age))[0]):
            beside = f"  ({level:g}% interval {limits[1]:.2f} to {limits[2]:.2f})"
            facts.append(
                (
                    f"Life expectancy at {age:g}",
                    f"{limits[0]:.2f}" + beside * bool(np.isfinite(limits[1])),
                )
            )
    yield Facts(facts)


def _overview(
    outcomes: Iterable[Tabled | Failure],
    found: SeriesSet,
    method: str,
    ages: list[float],
    level: float,
) -> Iterator[Block]:
    varied = [name for name, labels in found.labels_by_column.items() if len(labels) > 1]
    shared = {name: label for name, label in found.group(0).items() if name not in varied}
    rows, conventions = [], dict[str, None]()
    for outcome in outcomes:
        if isinstance(outcome, Failure):
            rows.append([*map(outcome.group.__getitem__, varied), *"--" * len(ages), "FAILED"])
            continue
        cells = [outcome.series.group[name] for name in varied]
        for limits in map(outcome.expectancy, ages):
            cells += ["-" if np.isnan(limits[0]) else f"{limits[0]:.2f}", _interval(limits)]
        rows.append([*cells, "doubtful" * bool(outcome.warnings)])
        conventions |= dict.fromkeys(outcome.notes)
    header = [
        *varied,
        *(text for age in ages for text in (f"e{age:g}", f"{level:g}% interval")),
        "",
    ]
    yield Heading(", ".join(filter(None, [counted(len(found), "life table"), group_title(shared)])))
    yield Facts([("Rates", method)])
    yield Grid(header, rows, keys=len(varied), left=[*range(len(varied)), len(header) - 1])
    told = list(conventions)
    more = " --details shows each table, with its conventions."
    yield Text(" ".join(told[:5]) + " ..." * (len(told) > 5) + more, "quiet")
