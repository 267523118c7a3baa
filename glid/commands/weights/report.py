"""The table as a result file has it, and what its rows do."""

from collections.abc import Iterator

from glid.commands.weights.analysis import WeightTable
from glid.legacy.resultfile import result_lines
from graduation.engine.averages.properties import RowProperties
from graduation.terminal.report import Block, Facts, Grid, Heading, Text, Verbatim, number


def report(table: WeightTable, properties: bool, screen_width: int | None) -> Iterator[Block]:
    lines = result_lines(table.weights, main_given=table.main is not None)
    if screen_width is None or len(lines[0]) <= screen_width:
        yield Verbatim(lines)
    else:
        # Wrapped lines would mix the columns, so the table is numbered and continued below.
        body, after = lines[: lines.index("")], lines[lines.index("") + 1 :]
        header = ["j", *(f"tail {t}" for t in range(1, table.weights.a + 1)), "main"]
        yield Grid(header, [[str(j), *line.split()] for j, line in enumerate(body, start=1)])
        yield Verbatim(after)
    if not properties:
        return
    yield Heading("What each row does", level=2)
    yield Grid(
        ["row", "variance", "roughness", "first bias\non degree", "bias"],
        [[name, *_cells(row)] for name, row in table.rows],
        left=[0],
    )
    yield Text(
        "For uncorrelated observations of variance 1, variance is that of the graduated value, "
        f"and roughness that of the difference of order {table.weights.z} that starts at the "
        "row. Bias is the error of row t on the lowest power of x - t that it does not "
        "reproduce.",
        "quiet",
    )


def _cells(row: RowProperties) -> list[str]:
    bias = ["none", "-"] if row.bias_degree is None else [str(row.bias_degree), number(row.bias)]
    return [number(row.variance), number(row.roughness), *bias]


def headline(table: WeightTable) -> list[Block]:
    return [Facts([("Weights", table.title), ("TRACE", number(table.weights.trace))])]
