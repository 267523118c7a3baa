"""Finding and reading the short text files of the 1984 program."""

from pathlib import Path

from graduation.errors import InputError, LimitError

MAX_BYTES = 1_000_000


def find_file(name: str | Path) -> Path:
    """The file of that name, in any letter case if need be, as VMS would have found it."""
    path = Path(name)
    try:
        if path.exists():
            return path
        matches = sorted(p for p in path.parent.iterdir() if p.name.lower() == path.name.lower())
    except (OSError, ValueError):
        matches = []
    if len(matches) == 1:
        return matches[0]
    if matches:
        names = " and ".join(match.name for match in matches)
        raise InputError(f"the name could mean {names}.", mend="Type it exactly.", file=str(name))
    raise InputError("there is no such file.", mend="Check the name and folder.", file=str(name))


def numbered_lines(path: Path) -> list[tuple[int, str]]:
    """The lines that are not blank, each with its number."""
    with path.open("rb") as stream:
        data = stream.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise LimitError("the file is past the limit of 1 MB for weights.", file=str(path))
    lines = data.decode("utf-8-sig", "replace").splitlines()
    return [(number, line) for number, line in enumerate(lines, 1) if line.strip()]
