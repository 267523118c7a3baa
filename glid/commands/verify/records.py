"""The examples as JSON."""

from glid.commands.verify.analysis import Example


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
