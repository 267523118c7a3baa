"""The examples as JSON, and as the tables of a workbook."""

from glid.commands.verify.analysis import Example
from graduation.terminal.presentation import CsvTable


def record(example: Example) -> dict[str, object]:
    figures = [
        {
            "name": row.name,
            "published": list(map(float, row.published)),
            "computed": row.computed,
            "agrees": row.agrees,
        }
        for row in example.figures
    ]
    heading = {"source": example.source, "subject": example.subject}
    return heading | {"agrees": example.agrees, "figures": figures}


def table(examples: list[Example]) -> CsvTable:
    return ["source", "name", "published", "computed"], (
        [example.source, row.name, float(published), computed]
        for example in examples
        for row in example.figures
        for published, computed in zip(row.published, row.computed, strict=True)
    )


def summary(examples: list[Example]) -> CsvTable:
    return ["source", "subject", "agrees"], ([e.source, e.subject, e.agrees] for e in examples)
